T_BS:
  data: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
resolution: [640, 480]
intrinsics: [400, 400, 320, 240]
distortion_model: equidistant
distortion_coefficients: [0.1, 0, 0, 0]
