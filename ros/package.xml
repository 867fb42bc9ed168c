<?xml version="1.0"?>
<package format="2">
  <name>orcvio_ros</name>
  <version>0.1.0</version>
  <description>A ROS 1 node for OrcVIO: a trajectory and a map of objects from one to four cameras and an IMU.</description>
  <maintainer email="orcvio@example.org">The OrcVIO project</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>catkin</buildtool_depend>
  <build_depend>message_generation</build_depend>
  <exec_depend>message_runtime</exec_depend>
  <depend>diagnostic_msgs</depend>
  <depend>libopencv-dev</depend>
  <depend>nav_msgs</depend>
  <depend>roscpp</depend>
  <depend>sensor_msgs</depend>
  <depend>std_msgs</depend>
  <depend>std_srvs</depend>
  <depend>tf2_msgs</depend>
  <depend>tf2_ros</depend>
  <depend>visualization_msgs</depend>
</package>
