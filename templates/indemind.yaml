# INDEMIND stereo-inertial module: the left camera at 640 x 400.
# A STARTING POINT, not a calibration: the lens is an ideal fisheye of about 120 degrees across, and the pose is a
# placeholder. Copy your unit's values from its SDK or from Kalibr. `orcvio check` prints the rotation that fits a
# recording, and says so if the driver gives g and deg/s.
cam0:
  camera_model: pinhole
  intrinsics: [305.0, 305.0, 319.5, 199.5]  # fu, fv, cu, cv
  resolution: [640, 400]
  distortion_model: equidistant
  distortion_coeffs: [0.0, 0.0, 0.0, 0.0]
  T_cam_imu:
    - [1.0, 0.0, 0.0, 0.06]  # Halfway between the two cameras.
    - [0.0, 1.0, 0.0, 0.0]
    - [0.0, 0.0, 1.0, 0.0]
    - [0.0, 0.0, 0.0, 1.0]
  timeshift_cam_imu: 0.0
imu0:
  gyroscope_noise_density: 1.0e-3
  gyroscope_random_walk: 4.0e-5
  accelerometer_noise_density: 1.0e-2
  accelerometer_random_walk: 3.0e-3
