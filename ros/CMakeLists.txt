cmake_minimum_required(VERSION 3.22)
project(orcvio_ros)

set(CMAKE_CXX_STANDARD 17)  # The message headers of ROS 1 do not compile as C++20.
set(CMAKE_CXX_EXTENSIONS OFF)
find_package(orcvio 0.1 REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS core)
find_package(catkin REQUIRED COMPONENTS
  diagnostic_msgs message_generation nav_msgs roscpp sensor_msgs std_msgs std_srvs tf2_msgs tf2_ros visualization_msgs)

add_message_files(FILES Detection.msg Detections.msg)
generate_messages(DEPENDENCIES std_msgs)
catkin_package(CATKIN_DEPENDS message_runtime std_msgs)

include(common/sources.cmake)
add_executable(orcvio_node src/main.cpp src/middleware.cpp ${ORCVIO_NODE_SOURCES})
set_target_properties(orcvio_node PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 INSTALL_RPATH_USE_LINK_PATH ON)
add_dependencies(orcvio_node orcvio_ros_generate_messages_cpp)
target_compile_options(orcvio_node PRIVATE -Wall -Wextra)
target_include_directories(orcvio_node PRIVATE common src)
target_include_directories(orcvio_node SYSTEM PRIVATE ${catkin_INCLUDE_DIRS} ${CATKIN_DEVEL_PREFIX}/include)
target_link_libraries(orcvio_node orcvio::orcvio opencv_core ${catkin_LIBRARIES})

install(TARGETS orcvio_node RUNTIME DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
install(DIRECTORY launch rviz DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION})
