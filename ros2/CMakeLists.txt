cmake_minimum_required(VERSION 3.22)
project(orcvio_ros2 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)  # colcon sets none, and Eigen is far too slow without optimisation.
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
add_compile_options(-Wall -Wextra)

find_package(ament_cmake REQUIRED)
find_package(orcvio 0.1 REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS core)
foreach(package IN ITEMS rclcpp rclcpp_components tf2_ros)
  find_package(${package} REQUIRED)
endforeach()
foreach(package IN ITEMS diagnostic_msgs nav_msgs sensor_msgs std_msgs std_srvs tf2_msgs vision_msgs visualization_msgs)
  find_package(${package} REQUIRED)
  list(APPEND messages ${${package}_TARGETS})
endforeach()

# A workspace may hold a link to this folder, and the rest of the checkout lies beside the real one.
file(REAL_PATH ${PROJECT_SOURCE_DIR} package_folder)
cmake_path(GET package_folder PARENT_PATH checkout)
include(${checkout}/ros/common/sources.cmake)

add_library(orcvio_component SHARED src/component.cpp src/middleware.cpp src/vision_messages.cpp ${ORCVIO_NODE_SOURCES})
set_target_properties(orcvio_component PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(orcvio_component PUBLIC src ${checkout}/ros/common)
target_link_libraries(orcvio_component
  PUBLIC orcvio::orcvio rclcpp::rclcpp ${messages} PRIVATE rclcpp_components::component tf2_ros::tf2_ros)
rclcpp_components_register_nodes(orcvio_component orcvio_ros::Component)

add_executable(orcvio_node src/main.cpp)
target_link_libraries(orcvio_node PRIVATE orcvio_component opencv_core)

install(TARGETS orcvio_component LIBRARY DESTINATION lib)
install(TARGETS orcvio_node DESTINATION lib/${PROJECT_NAME})
install(DIRECTORY launch rviz ${checkout}/templates DESTINATION share/${PROJECT_NAME})

option(ORCVIO_TESTS "Build the node's test, and the program that plays a recording to it in real time" OFF)
if(ORCVIO_TESTS)
  add_subdirectory(test)
endif()
ament_package()
