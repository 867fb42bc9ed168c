# ros/ is a catkin package that users build against an installed OrcVIO. Here it is built against this build folder.

include(ExternalProject)
if(ORCVIO_WERROR)
  set(ros_flags -Werror)
endif()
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
