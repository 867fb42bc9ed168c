"""Starts the node, and RViz if it is asked for. `ros2 launch orcvio_ros2 orcvio.launch.py -s` lists the arguments."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

TOPICS = {
    "image": ("/cam0/image_raw", "The first camera's images; a name that ends in /compressed is read as such"),
    "imu": ("/imu0", "The IMU's samples, or only the gyroscope's"),
    "detections": ("/detections", "Optional: vision_msgs/Detection2DArray from your own detector"),
}
PARAMETERS = {
    "calibration": (str, "A Kalibr, OpenVINS or EuRoC file, or a EuRoC folder; none for camera_info and TF"),
    "imu_calibration": (str, "The IMU's file, if it has its own"),
    "camera": (int, "That one of the calibration's cameras alone"),
    "other_images": (str, "The topics of the cameras after the first, with spaces between them"),
    "accelerometer": (str, "Its topic, if imu has only the gyroscope"),
    "reliable_images": (bool, "Have lost images sent again; their publishers must be reliable"),
    "mask": (str, "An image of the frames' size; pixels that are black in it are never used"),
    "other_masks": (str, "The other cameras' masks, with spaces between them"),
    "detector": (str, "A network for the node to run"),
    "config": (str, "Options as YAML; see orcvio config"),
    "refine": (bool, "Keep a keyframe map, close loops by appearance, and adjust the run at its end"),
    "map": (str, "A result folder or an objects.json to find the robot in"),
    "out": (str, "A folder for the trajectory and the map"),
    "base_frame": (str, "The robot's frame, which TF joins to the IMU's; none for the IMU itself"),
    "publish_map_tf": (bool, "Publish map to odom"),
    "publish_odom_tf": (bool, "Publish odom to the base"),
    "publish_camera_tf": (bool, "Publish the IMU to the camera"),
    "use_sim_time": (bool, "Stamp the diagnostics by /clock"),
}


def start_node(context: LaunchContext) -> list[Node]:
    """An argument that is left empty leaves its parameter to the file, or to the node's default."""
    arguments = context.launch_configurations
    files = [arguments["parameters"]] if arguments["parameters"] else []
    if files and not Path(files[0]).is_file():
        raise FileNotFoundError(f"parameters: there is no file {files[0]}")
    given = {name: ParameterValue(LaunchConfiguration(name), value_type=kind)
             for name, (kind, _) in PARAMETERS.items() if arguments[name]}
    # The node may take 10 s to adjust its map at shutdown.
    return [Node(package="orcvio_ros2", executable="orcvio_node", name="orcvio", output="screen", sigterm_timeout="15",
                 parameters=[*files, given], remappings=[(name, arguments[name]) for name in TOPICS])]


def generate_launch_description() -> LaunchDescription:
    layout = Path(get_package_share_directory("orcvio_ros2"), "rviz", "orcvio.rviz")
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=topic, description=text) for name, (topic, text) in TOPICS.items()),
        *(DeclareLaunchArgument(name, default_value="", description=text) for name, (_, text) in PARAMETERS.items()),
        DeclareLaunchArgument("parameters", default_value="", description="A file of any of the node's parameters"),
        DeclareLaunchArgument("rviz", default_value="false", description="Show the run in RViz"),
        OpaqueFunction(function=start_node),
        Node(package="rviz2", executable="rviz2", arguments=["-d", str(layout)],
             condition=IfCondition(LaunchConfiguration("rviz"))),
    ])
