# Options for `orcvio run --config FILE`. A key that is left out keeps its default.

tracking:
  # Corners to keep in view. From 20 to 2000.
  features: 120
  # Seek each corner where the gyroscope's turn puts it.
  predict: true
  # Match each corner with its first look, which limits drift.
  anchored: true

filter:
  # Keyframes whose poses are kept in the state. From 4 to 40.
  window: 9
  # Long-lived corners kept in the state. From 0 to 200.
  landmarks: 40
  # Standard deviation of a corner's position, in pixels. From 0.05 to 10.
  pixel_noise: 0.7
  # Pixels that corners move, apart from turning, between keyframes. With 0, every frame is one. From 0 to 100.
  keyframe_parallax: 6
  # Recognise rest, and hold still.
  zero_velocity: true
  # Raise the IMU's noise while the images contradict it.
  adapt_noise: true
  # Refine the offset between the two clocks.
  estimate_time_offset: true
  # Refine the camera's pose on the IMU.
  estimate_extrinsics: true
  # Refine the focal length, centre and distortion.
  estimate_intrinsics: false

objects:
  # A YAML file of classes that add to, or replace, the built-in ones.
  classes: ""
  # Use keypoints as well as boxes.
  keypoints: true
  # An ONNX file in place of the built-in keypoint network.
  keypoint_model: ""
  # Let objects correct the trajectory.
  update_filter: true

map:
  # Correct the drift when a place is recognised by its objects.
  loop_closure: true
