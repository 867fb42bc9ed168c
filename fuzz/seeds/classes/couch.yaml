classes:
  - {name: sofa, label: couch, size: [0.9, 1.9, 0.85], scale_spread: 0.2, gives_scale: false, stands_on: floor,
     is_surface: false, hidden: 0.5, find_keypoints: false,
     parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.1]], [[-0.5, -0.5, 0.1], [-0.2, 0.5, 0.5]]]}
  - {name: llama, alive: true}
