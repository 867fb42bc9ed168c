# The built-in object classes. Lengths are metres, in the object's frame: origin at the centre of its box, x forward,
# y left, z up. `size` is the mean length, width and height. Keypoints stretch with an instance's size.
# docs/objects.md explains every key.
classes:
  - name: car
    labels: [car]
    size: [3.89, 1.62, 1.52]  # The mean of KITTI's 888 cars in the keypoint network's data.
    size_spread: [0.1, 0.06, 0.08]
    outline: 1.2
    lines_up: 0.6
    keypoints:
      windscreen_top_left: [0.25, 0.58, 0.59]
      windscreen_top_right: [0.25, -0.58, 0.59]
      rear_window_top_left: [-1.57, 0.49, 0.59]
      rear_window_top_right: [-1.57, -0.49, 0.59]
      headlight_left: [1.99, 0.59, -0.05]
      headlight_right: [1.99, -0.59, -0.05]
      boot_left: [-1.96, 0.71, 0.17]
      boot_right: [-1.96, -0.71, 0.17]
      front_wheel_left: [1.29, 0.82, -0.43]
      front_wheel_right: [1.29, -0.82, -0.43]
      rear_wheel_left: [-1.36, 0.82, -0.43]
      rear_wheel_right: [-1.36, -0.82, -0.43]
  - name: door  # With its frame; x points out of the side that is seen.
    labels: [door]
    size: [0.2, 1.1, 2.15]
    size_spread: [0.2, 0.1, 0.06]
    outline: 1.0
    can_move: false
    symmetry: 2
    keypoints:
      front_top_left: [0.1, 0.55, 1.075]
      front_top_right: [0.1, -0.55, 1.075]
      front_bottom_left: [0.1, 0.55, -1.075]
      front_bottom_right: [0.1, -0.55, -1.075]
  - name: barrier
    labels: [barrier]
    size: [2.0, 0.6, 0.9]
    size_spread: 0.12
    outline: 1.1
    can_move: false
    symmetry: 2
    keypoints:
      top_front: [1.0, 0.0, 0.45]
      top_rear: [-1.0, 0.0, 0.45]
      foot_front_left: [1.0, 0.3, -0.45]
      foot_front_right: [1.0, -0.3, -0.45]
      foot_rear_left: [-1.0, 0.3, -0.45]
      foot_rear_right: [-1.0, -0.3, -0.45]
  - name: chair
    labels: [chair]
    size: [0.52, 0.48, 0.9]
    size_spread: 0.1
    outline: 1.1
    keypoints:
      back_top_left: [-0.24, 0.22, 0.45]
      back_top_right: [-0.24, -0.22, 0.45]
      seat_front_left: [0.24, 0.22, 0.0]
      seat_front_right: [0.24, -0.22, 0.0]
      seat_rear_left: [-0.22, 0.22, 0.0]
      seat_rear_right: [-0.22, -0.22, 0.0]
      foot_front_left: [0.24, 0.22, -0.45]
      foot_front_right: [0.24, -0.22, -0.45]
      foot_rear_left: [-0.24, 0.22, -0.45]
      foot_rear_right: [-0.24, -0.22, -0.45]
  - name: monitor  # With its stand; x points out of the screen.
    labels: [monitor, tv]
    size: [0.2, 0.56, 0.46]
    size_spread: [0.2, 0.15, 0.15]
    outline: 1.2
    can_move: false
    keypoints:
      screen_top_left: [0.04, 0.28, 0.23]
      screen_top_right: [0.04, -0.28, 0.23]
      screen_bottom_left: [0.04, 0.28, -0.11]
      screen_bottom_right: [0.04, -0.28, -0.11]
      stand: [0.0, 0.0, -0.23]
  - name: bicycle
    labels: [bicycle]
    size: [1.75, 0.55, 1.05]
    size_spread: [0.07, 0.15, 0.07]
    outline: 1.7
    keypoints:
      front_hub: [0.535, 0.0, -0.185]
      rear_hub: [-0.535, 0.0, -0.185]
      front_contact: [0.535, 0.0, -0.525]
      rear_contact: [-0.535, 0.0, -0.525]
      crank: [-0.1, 0.0, -0.24]
      saddle: [-0.3, 0.0, 0.43]
      handlebar_left: [0.35, 0.275, 0.51]
      handlebar_right: [0.35, -0.275, 0.51]
