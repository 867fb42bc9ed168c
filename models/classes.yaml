# The built-in object classes. Lengths are metres, in the object's frame: origin at the centre of its box, x forward,
# y left, z up. `size` is the mean length, width and height. Keypoints stretch with an instance's size.
# docs/objects.md explains every key.
classes:
  - name: car
    labels: [car]
    size: [3.88, 1.63, 1.53]  # The mean of KITTI's labelled cars.
    size_spread: [0.1, 0.06, 0.08]
    outline: 1.2
    lines_up: 0.6
    keypoints:
      windscreen_top_left: [0.249, 0.584, 0.594]
      windscreen_top_right: [0.249, -0.584, 0.594]
      rear_window_top_left: [-1.566, 0.493, 0.594]
      rear_window_top_right: [-1.566, -0.493, 0.594]
      headlight_left: [1.985, 0.594, -0.050]
      headlight_right: [1.985, -0.594, -0.050]
      boot_left: [-1.955, 0.714, 0.171]
      boot_right: [-1.955, -0.714, 0.171]
      front_wheel_left: [1.287, 0.825, -0.433]
      front_wheel_right: [1.287, -0.825, -0.433]
      rear_wheel_left: [-1.357, 0.825, -0.433]
      rear_wheel_right: [-1.357, -0.825, -0.433]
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
    parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0]], [[-0.5, -0.48, 0], [-0.38, 0.48, 0.5]]]
    can_move: false
    stands_on: floor
    hidden: 0.5
    find_keypoints: false  # The network has seen chairs and monitors only in renders.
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
    size_spread: [0.2, 0.1, 0.12]
    scale_spread: 0.35
    gives_scale: false
    parts: [[[0, -0.5, -0.25], [0.22, 0.5, 0.5]], [[-0.5, -0.2, -0.5], [0.5, 0.2, -0.46]]]
    can_move: false
    stands_on: surface
    hidden: 0.4
    find_keypoints: false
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
    stands_on: floor
    keypoints:
      front_hub: [0.535, 0.0, -0.185]
      rear_hub: [-0.535, 0.0, -0.185]
      front_contact: [0.535, 0.0, -0.525]
      rear_contact: [-0.535, 0.0, -0.525]
      crank: [-0.1, 0.0, -0.24]
      saddle: [-0.3, 0.0, 0.43]
      handlebar_left: [0.35, 0.275, 0.51]
      handlebar_right: [0.35, -0.275, 0.51]

  # The rest of COCO. Sizes and spreads are estimates from everyday knowledge, and are not measured on a data set.
  # Furniture and appliances
  - {name: couch, size: [0.9, 1.9, 0.85], size_spread: [0.12, 0.28, 0.12], gives_scale: false, can_move: false,
     stands_on: floor, hidden: 0.5,
     parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.1]], [[-0.5, -0.5, 0.1], [-0.2, 0.5, 0.5]]]}
  - {name: bed, size: [2.05, 1.45, 0.7], size_spread: [0.06, 0.28, 0.3], gives_scale: false, can_move: false,
     stands_on: floor, hidden: 0.4, symmetry: 2, parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]]]}
  - {name: dining table, size: [1.4, 0.85, 0.74], size_spread: [0.35, 0.22, 0.12], gives_scale: false, can_move: false,
     stands_on: floor, is_surface: true, hidden: 0.6, symmetry: 2, parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]]]}
  - {name: bench, size: [0.55, 1.6, 0.75], size_spread: [0.22, 0.25, 0.28], gives_scale: false, can_move: false,
     hidden: 0.3, symmetry: 2, parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]]]}
  - {name: toilet, size: [0.68, 0.4, 0.72], size_spread: [0.12, 0.1, 0.25], gives_scale: false, can_move: false,
     stands_on: floor, hidden: 0.3,
     parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.08]], [[-0.5, -0.5, 0.08], [-0.2, 0.5, 0.5]]]}
  - {name: refrigerator, size: [0.66, 0.68, 1.65], size_spread: [0.1, 0.2, 0.28], gives_scale: false, can_move: false,
     stands_on: floor, hidden: 0.4, symmetry: 2, parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]]]}
  - {name: oven, size: [0.6, 0.62, 0.8], size_spread: [0.1, 0.18, 0.22], gives_scale: false, can_move: false,
     hidden: 0.3, symmetry: 2, parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]]]}
  - {name: microwave, size: [0.38, 0.5, 0.3], size_spread: 0.12, scale_spread: 0.1, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.2, symmetry: 2, parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]]]}
  - {name: toaster, size: [0.28, 0.19, 0.19], size_spread: [0.15, 0.25, 0.1], gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, symmetry: 2, outline: 1.2}
  - {name: sink, size: [0.42, 0.55, 0.16], size_spread: [0.18, 0.3, 0.4], gives_scale: false, can_move: false,
     hidden: 0.2, symmetry: 2, outline: 1.3}
  - {name: potted plant, size: [0.45, 0.45, 0.65], size_spread: [0.2, 0.2, 0.3], scale_spread: 0.65, gives_scale: false,
     can_move: false, hidden: 0.3, outline: 1.6}
  # Small things
  - {name: cup, size: [0.09, 0.09, 0.1], size_spread: [0.15, 0.15, 0.2], scale_spread: 0.15, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.4}
  - {name: bottle, size: [0.075, 0.075, 0.23], size_spread: 0.15, scale_spread: 0.25, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.4}
  - {name: wine glass, size: [0.08, 0.08, 0.19], size_spread: 0.15, scale_spread: 0.1, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.4}
  - {name: bowl, size: [0.17, 0.17, 0.07], size_spread: [0.1, 0.1, 0.25], scale_spread: 0.3, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.6}
  - {name: vase, size: [0.15, 0.15, 0.27], size_spread: [0.2, 0.2, 0.3], scale_spread: 0.45, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.6}
  - {name: laptop, size: [0.27, 0.34, 0.22], size_spread: [0.15, 0.08, 0.15], scale_spread: 0.1, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.2,
     parts: [[[-0.5, -0.5, -0.5], [0.5, 0.5, -0.4]], [[-0.5, -0.5, -0.4], [-0.35, 0.5, 0.5]]]}
  - {name: keyboard, size: [0.15, 0.42, 0.03], size_spread: [0.15, 0.18, 0.3], gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.1, symmetry: 2}
  - {name: mouse, size: [0.11, 0.062, 0.037], size_spread: 0.12, scale_spread: 0.08, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.7, symmetry: 2}
  - {name: remote, size: [0.18, 0.05, 0.025], size_spread: 0.25, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.2, symmetry: 2}
  - {name: cell phone, size: [0.145, 0.07, 0.012], size_spread: [0.12, 0.12, 0.3], scale_spread: 0.08,
     gives_scale: false, can_move: false, stands_on: surface, hidden: 0.1, outline: 1.1, symmetry: 2, tilt_degrees: 15}
  - {name: book, size: [0.22, 0.12, 0.08], size_spread: [0.25, 0.6, 0.9], scale_spread: 0.1, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.1, symmetry: 2}
  - {name: clock, size: [0.06, 0.28, 0.28], size_spread: [0.4, 0.1, 0.1], scale_spread: 0.7, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 1.8, symmetry: 2}
  - {name: scissors, size: [0.19, 0.075, 0.015], size_spread: 0.25, scale_spread: 0.15, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.6, symmetry: 2, tilt_degrees: 30}
  - {name: hair drier, size: [0.22, 0.2, 0.09], size_spread: 0.25, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.7, tilt_degrees: 45}
  - {name: toothbrush, size: [0.03, 0.03, 0.18], size_spread: [0.4, 0.4, 0.15], gives_scale: false, can_move: false,
     hidden: 0.1, outline: 1.5, tilt_degrees: 45}
  - {name: fork, size: [0.19, 0.025, 0.015], size_spread: 0.25, scale_spread: 0.15, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.3, symmetry: 2}
  - {name: knife, size: [0.19, 0.022, 0.015], size_spread: 0.25, scale_spread: 0.15, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.3, symmetry: 2}
  - {name: spoon, size: [0.19, 0.038, 0.015], size_spread: 0.25, scale_spread: 0.15, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.3, symmetry: 2}
  - {name: teddy bear, size: [0.2, 0.25, 0.3], size_spread: 0.2, scale_spread: 0.5, gives_scale: false, can_move: false,
     hidden: 0.1, outline: 1.8, tilt_degrees: 15}
  # Food
  - {name: apple, size: [0.078, 0.078, 0.072], size_spread: 0.06, scale_spread: 0.12, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 2}
  - {name: orange, size: [0.075, 0.075, 0.072], size_spread: 0.05, scale_spread: 0.18, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 2}
  - {name: banana, size: [0.19, 0.07, 0.045], size_spread: [0.15, 0.4, 0.4], gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.8}
  - {name: sandwich, size: [0.14, 0.1, 0.06], size_spread: 0.3, scale_spread: 0.15, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.4}
  - {name: broccoli, size: [0.1, 0.1, 0.08], size_spread: 0.2, scale_spread: 0.5, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.9}
  - {name: carrot, size: [0.15, 0.03, 0.03], size_spread: 0.25, scale_spread: 0.3, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.6}
  - {name: hot dog, size: [0.17, 0.06, 0.05], size_spread: 0.2, scale_spread: 0.1, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.6}
  - {name: pizza, size: [0.29, 0.29, 0.025], size_spread: [0.15, 0.15, 0.3], scale_spread: 0.3, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.9}
  - {name: donut, size: [0.09, 0.09, 0.035], size_spread: 0.12, scale_spread: 0.15, gives_scale: false, can_move: false,
     stands_on: surface, hidden: 0.1, outline: 1.8}
  - {name: cake, size: [0.2, 0.2, 0.09], size_spread: [0.15, 0.15, 0.35], scale_spread: 0.45, gives_scale: false,
     can_move: false, stands_on: surface, hidden: 0.1, outline: 1.5}
  # Luggage and sports gear
  - {name: suitcase, size: [0.26, 0.44, 0.62], size_spread: 0.25, scale_spread: 0.2, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 1.15, tilt_degrees: 5}
  - {name: backpack, size: [0.23, 0.32, 0.44], size_spread: 0.2, scale_spread: 0.15, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 1.6, tilt_degrees: 20}
  - {name: handbag, size: [0.15, 0.33, 0.28], size_spread: 0.25, scale_spread: 0.3, gives_scale: false, can_move: false,
     hidden: 0.1, outline: 1.4, tilt_degrees: 15}
  - {name: umbrella, size: [1.2, 1.2, 0.5], size_spread: [0.1, 0.1, 0.4], scale_spread: 0.5, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 1.8, tilt_degrees: 15}
  - {name: sports ball, size: [0.15, 0.15, 0.15], size_spread: 0.03, scale_spread: 0.6, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 2, tilt_degrees: 2}
  - {name: frisbee, size: [0.25, 0.25, 0.03], size_spread: [0.05, 0.05, 0.3], scale_spread: 0.12, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 2, tilt_degrees: 30}
  - {name: skateboard, size: [0.8, 0.21, 0.11], size_spread: 0.15, scale_spread: 0.1, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 1.3, tilt_degrees: 20}
  - {name: skis, size: [0.2, 0.1, 1.65], size_spread: [0.3, 0.4, 0.15], gives_scale: false, can_move: false,
     hidden: 0.1, outline: 1.2, tilt_degrees: 45}
  - {name: snowboard, size: [0.1, 0.28, 1.52], size_spread: [0.5, 0.1, 0.1], gives_scale: false, can_move: false,
     hidden: 0.1, outline: 1.3, tilt_degrees: 45}
  - {name: surfboard, size: [0.1, 0.53, 2.1], size_spread: [0.4, 0.1, 0.2], gives_scale: false, can_move: false,
     hidden: 0.1, outline: 1.7, tilt_degrees: 45}
  - {name: baseball bat, size: [0.065, 0.065, 0.8], size_spread: 0.1, scale_spread: 0.08, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 1.4, tilt_degrees: 60}
  - {name: baseball glove, size: [0.27, 0.22, 0.13], size_spread: 0.2, scale_spread: 0.1, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 1.8, tilt_degrees: 45}
  - {name: tennis racket, size: [0.68, 0.27, 0.03], size_spread: 0.1, scale_spread: 0.05, gives_scale: false,
     can_move: false, hidden: 0.1, outline: 1.6, tilt_degrees: 60}
  # Vehicles and street furniture
  - {name: truck, size: [6.0, 2.15, 2.5], size_spread: [0.25, 0.08, 0.15], scale_spread: 0.15, gives_scale: false,
     outline: 1.15, symmetry: 2, lines_up: 0.6}
  - {name: bus, size: [11.0, 2.5, 3.15], size_spread: [0.25, 0.05, 0.12], gives_scale: false, outline: 1.1, symmetry: 2,
     lines_up: 0.6}
  - {name: train, size: [25.0, 2.8, 3.8], size_spread: [0.6, 0.1, 0.12], gives_scale: false, outline: 1.1, symmetry: 2}
  - {name: motorcycle, size: [2.05, 0.78, 1.2], size_spread: 0.12, scale_spread: 0.05, gives_scale: false, outline: 1.7,
     symmetry: 2, tilt_degrees: 8}
  - {name: boat, size: [6.5, 2.3, 2.0], size_spread: [0.2, 0.2, 0.5], scale_spread: 0.8, gives_scale: false,
     outline: 1.6, symmetry: 2}
  - {name: airplane, size: [22.0, 22.0, 7.0], size_spread: 0.15, scale_spread: 0.8, gives_scale: false, outline: 2}
  - {name: traffic light, size: [0.33, 0.33, 0.95], size_spread: [0.2, 0.2, 0.25], scale_spread: 0.15,
     gives_scale: false, can_move: false, outline: 1.2}
  - {name: stop sign, size: [0.05, 0.75, 0.75], size_spread: [0.3, 0.04, 0.04], scale_spread: 0.2, gives_scale: false,
     can_move: false, outline: 1.8, symmetry: 2}
  - {name: fire hydrant, size: [0.33, 0.33, 0.75], size_spread: 0.15, scale_spread: 0.15, gives_scale: false,
     can_move: false, outline: 1.5}
  - {name: parking meter, size: [0.25, 0.25, 0.6], size_spread: [0.3, 0.3, 0.6], scale_spread: 0.2, gives_scale: false,
     can_move: false, outline: 1.3}
  # People and animals, and what moves with a person or the wind
  - {name: person, alive: true}
  - {name: bird, alive: true}
  - {name: cat, alive: true}
  - {name: dog, alive: true}
  - {name: horse, alive: true}
  - {name: sheep, alive: true}
  - {name: cow, alive: true}
  - {name: elephant, alive: true}
  - {name: bear, alive: true}
  - {name: zebra, alive: true}
  - {name: giraffe, alive: true}
  - {name: tie, alive: true}
  - {name: kite, alive: true}
