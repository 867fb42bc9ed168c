# ros/ and ros2/ are packages that users build against an installed OrcVIO. Here they are built against this build folder.

if(ORCVIO_WERROR)
  set(ros_flags -Werror)
endif()

if(ORCVIO_TESTS)
  orcvio_test(ros_common LINK orcvio_core LABEL unit SOURCES
    ros/common/imu_joiner.cpp ros/common/imu_joiner_test.cpp ros/common/robot_frames.cpp ros/common/robot_frames_test.cpp)
  add_test(NAME ros2_node COMMAND ${PROJECT_SOURCE_DIR}/ros2/test/run ${PROJECT_BINARY_DIR})
  set_tests_properties(ros2_node PROPERTIES LABELS ros SKIP_RETURN_CODE 77
    ENVIRONMENT "ORCVIO_DATA=${ORCVIO_DATA};CXXFLAGS=${ros_flags}")
endif()

if(NOT ORCVIO_ROS)
  return()
endif()
include(ExternalProject)
ExternalProject_Add(orcvio_ros
  SOURCE_DIR ${PROJECT_SOURCE_DIR}/ros
  BINARY_DIR ${PROJECT_BINARY_DIR}/ros
  CMAKE_ARGS -Dorcvio_DIR=${PROJECT_BINARY_DIR}/packaging -DPYTHON_EXECUTABLE=${Python_EXECUTABLE}
    -DCMAKE_CXX_FLAGS=${ros_flags} -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DCATKIN_ENABLE_TESTING=OFF
    -Wno-dev --log-level=WARNING
  DEPENDS orcvio_library
  BUILD_ALWAYS ON
  INSTALL_COMMAND "")

orcvio_python_test(ros_node ros/test/node_test.py ros)
