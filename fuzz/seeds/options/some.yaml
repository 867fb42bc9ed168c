# A comment.
tracking:
  features: 100
filter:
  pixel_noise: 0.8
  zero_velocity: false
map.loop_closure: true
