classes:
  - name: bench
    labels: [bench, seat]
    size: [0.6, 1.8, 0.8]
    size_spread: [0.1, 0.2, 0.1]
    outline: 1.2
    tilt_degrees: 1
    lines_up: 0.5
    symmetry: 2
    can_move: false
  - {name: car, size: [4.7, 1.85, 1.6]}
