# What the ROS 1 and ROS 2 nodes share. Each package compiles it against its own middleware.h and message_types.h.
set(ORCVIO_NODE_SOURCES imu_joiner.cpp inputs.cpp messages.cpp node.cpp outputs.cpp results.cpp rig.cpp robot_frames.cpp
  settings.cpp)
list(TRANSFORM ORCVIO_NODE_SOURCES PREPEND ${CMAKE_CURRENT_LIST_DIR}/)
