// The component in a process of its own. Unlike the main that rclcpp_components writes, it reports a bad parameter.

#include <opencv2/core/utility.hpp>
#include <rclcpp/executors.hpp>

#include "component.h"

int main(int argc, char** argv) try {
  rclcpp::init(argc, argv);
  cv::setNumThreads(0);  // The detector has a thread of its own, and must not take the estimator's core.
  rclcpp::spin(std::make_shared<orcvio_ros::Component>(rclcpp::NodeOptions()));
  rclcpp::shutdown();
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  rclcpp::shutdown();
  return 2;
}
