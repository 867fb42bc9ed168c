find_package(ament_index_cpp REQUIRED)
find_package(GTest REQUIRED)
add_compile_options(-O0)  # Compiling these takes far longer than what they do themselves.

add_library(player STATIC player.cpp process.cpp)
set_target_properties(player PROPERTIES UNITY_BUILD ON)
target_link_libraries(player PUBLIC orcvio_component tf2_ros::tf2_ros ament_index_cpp::ament_index_cpp)

add_executable(node_test node_test.cpp)
target_link_libraries(node_test PRIVATE player rclcpp_components::component_manager GTest::gtest_main GTest::gmock)

add_executable(play_in_real_time play_in_real_time.cpp)
target_link_libraries(play_in_real_time PRIVATE player)
