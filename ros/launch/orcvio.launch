<launch>
  <arg name="calibration" default="" doc="A Kalibr, OpenVINS or EuRoC file, or a EuRoC folder; none for camera_info and TF"/>
  <arg name="imu_calibration" default="" doc="The IMU's file, if it has its own"/>
  <arg name="camera" default="-1" doc="That one of the calibration's cameras alone; -1 for all that have a topic"/>
  <arg name="mask" default="" doc="An image of the frames' size; pixels that are black in it are never used"/>
  <arg name="image" default="/cam0/image_raw"/>
  <arg name="other_images" default="" doc="The topics of the cameras after the first, with spaces between them"/>
  <arg name="other_masks" default="" doc="Their masks, likewise"/>
  <arg name="imu" default="/imu0"/>
  <arg name="accelerometer" default="" doc="Its topic, if imu has only the gyroscope"/>
  <arg name="detections" default="/detections" doc="Optional: orcvio_ros/Detections from your own detector"/>
  <arg name="detector" default="" doc="An ONNX detector for the node to run"/>
  <arg name="config" default="" doc="Options as YAML; see orcvio config"/>
  <arg name="refine" default="false" doc="Keep a keyframe map, close loops by appearance, and adjust the run at its end"/>
  <arg name="map" default="" doc="A result folder or an objects.json to find the robot in"/>
  <arg name="out" default="" doc="A folder for the trajectory and the map, written by ~finish or at shutdown"/>
  <arg name="base_frame" default="" doc="The robot's frame, which TF joins to the IMU's; none for the IMU itself"/>
  <arg name="publish_map_tf" default="true" doc="Publish map to odom"/>
  <arg name="publish_odom_tf" default="true" doc="Publish odom to the base"/>
  <arg name="publish_camera_tf" default="$(eval base_frame == '' and calibration != '')" doc="Publish the IMU to the camera"/>
  <arg name="rviz" default="false"/>

  <node pkg="orcvio_ros" type="orcvio_node" name="orcvio" output="screen" required="true">
    <param name="calibration" type="str" value="$(arg calibration)"/>
    <param name="imu_calibration" type="str" value="$(arg imu_calibration)"/>
    <param name="camera" type="int" value="$(arg camera)"/>
    <param name="mask" type="str" value="$(arg mask)"/>
    <param name="other_images" type="str" value="$(arg other_images)"/>
    <param name="other_masks" type="str" value="$(arg other_masks)"/>
    <param name="detector" type="str" value="$(arg detector)"/>
    <param name="config" type="str" value="$(arg config)"/>
    <param name="refine" type="bool" value="$(arg refine)"/>
    <param name="map" type="str" value="$(arg map)"/>
    <param name="out" type="str" value="$(arg out)"/>
    <param name="accelerometer" type="str" value="$(arg accelerometer)"/>
    <param name="base_frame" type="str" value="$(arg base_frame)"/>
    <param name="publish_map_tf" type="bool" value="$(arg publish_map_tf)"/>
    <param name="publish_odom_tf" type="bool" value="$(arg publish_odom_tf)"/>
    <param name="publish_camera_tf" type="bool" value="$(arg publish_camera_tf)"/>
    <remap from="image" to="$(arg image)"/>
    <remap from="imu" to="$(arg imu)"/>
    <remap from="detections" to="$(arg detections)"/>
  </node>

  <node if="$(arg rviz)" pkg="rviz" type="rviz" name="rviz" args="-d $(find orcvio_ros)/rviz/orcvio.rviz"/>
</launch>
