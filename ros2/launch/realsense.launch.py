"""Starts a RealSense D435i or D455 and the node, with the factory's calibration.

It takes every argument of orcvio.launch.py, to which it only gives other defaults.
"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

# The infrared cameras have global shutters and fire together. The projector's dots would move with them.
DRIVER = {
    "enable_infra1": True, "enable_infra2": True, "enable_gyro": True, "enable_accel": True,
    "enable_color": False, "enable_depth": False,
    "depth_module.infra_profile": "640x480x30", "depth_module.emitter_enabled": 0,
}


def generate_launch_description() -> LaunchDescription:
    share = Path(get_package_share_directory("orcvio_ros2"))
    defaults = {
        "image": "/camera/camera/infra1/image_rect_raw",
        "other_images": "/camera/camera/infra2/image_rect_raw",
        "imu": "/camera/camera/gyro/sample",
        "accelerometer": "/camera/camera/accel/sample",
        "imu_calibration": str(share / "templates/realsense_d435i.yaml"),  # For its noise.
        "base_frame": "camera_link",
    }
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=value) for name, value in defaults.items()),
        Node(package="realsense2_camera", executable="realsense2_camera_node", namespace="camera", name="camera",
             output="screen", parameters=[DRIVER]),
        IncludeLaunchDescription(PythonLaunchDescriptionSource(str(share / "launch/orcvio.launch.py"))),
    ])
