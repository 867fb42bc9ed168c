// The ROS 1 node: the common one, with this package's message for detections.

#include <orcvio_ros/Detections.h>

#include <opencv2/core/utility.hpp>

#include "node.h"

namespace {

std::vector<orcvio::Detection> detections_from(const orcvio_ros::Detections& message) {
  std::vector<orcvio::Detection> detections;
  detections.reserve(message.detections.size());
  for (const orcvio_ros::Detection& found : message.detections) {
    detections.push_back({found.label, found.score, {found.left, found.top, found.right, found.bottom}});
  }
  return detections;
}

}  // namespace

int main(int argc, char** argv) try {
  ros::init(argc, argv, "orcvio");
  cv::setNumThreads(0);  // The detector has a thread of its own, and must not take the estimator's core.
  orcvio_ros::Middleware middleware;
  orcvio_ros::Node node(middleware);
  const orcvio_ros::Subscription detections =
      middleware.subscribe<orcvio_ros::Detections>("detections", 30, [&](const orcvio_ros::Detections& message) {
        node.add_detections(orcvio_ros::stamp_from(message.header), detections_from(message));
      });
  ros::spin();
  node.save_at_shutdown();
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
