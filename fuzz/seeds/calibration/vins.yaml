%YAML:1.0
model_type: PINHOLE
image_width: 640
image_height: 480
distortion_parameters: {k1: 0.1, k2: 0, p1: 0, p2: 0}
projection_parameters: {fx: 400, fy: 400, cx: 320, cy: 240}
extrinsicRotation: !!opencv-matrix
  data: [1, 0, 0, 0, 1, 0, 0, 0, 1]
extrinsicTranslation: !!opencv-matrix
  data: [0, 0.1, 0]
acc_n: 0.08
gyr_n: 0.004
acc_w: 0.0004
gyr_w: 2.0e-6
td: 0.0
