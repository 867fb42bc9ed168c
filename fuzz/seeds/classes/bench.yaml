classes:
- {name: car, size: [4.4, 1.8, 1.5], size_spread: 0.1, can_move: true}
- name: bench
  labels: [seat, pew]
  size: [0.6, 1.8, 0.8]
  size_spread: [0.1, 0.2, 0.1]
  outline: 1.2
  tilt_degrees: 3
  lines_up: 0.5
  symmetry: 2
  keypoints: {left: [0, 0.9, 0.4], right: [0, -0.9, 0.4]}
  keypoint_spread: 0.05
  keypoint_weight: 1
