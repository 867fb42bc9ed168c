cam0:
  resolution: [640, 400]
  camera_model: pinhole
  intrinsics: [380.0, 380.0, 321.5, 198.0]
  distortion_model: radtan
  distortion_coeffs: [0.0, 0.0, 0.0, 0.0]
  timeshift_cam_imu: 0.003507814788569528
  T_cam_imu:
    - [-0.004410519860199013, -0.9999715353256937, -0.00612175244007349, -0.019587696452124232]
    - [-0.048943392502931775, 0.006330339038732032, -0.9987814931895558, 0.03403224974208365]
    - [0.998791815968106, -0.00410552627923127, -0.04896991943125688, -0.07852810078160134]
    - [0.0, 0.0, 0.0, 1.0]
imu0:
  gyroscope_noise_density: 0.00017
  gyroscope_random_walk: 2.0e-05
  accelerometer_noise_density: 0.002
  accelerometer_random_walk: 0.003
