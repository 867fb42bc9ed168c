#pragma once

#include <orcvio/calibration.h>
#include <ros/ros.h>

namespace orcvio_ros {

/// The cameras that the node's parameters ask for, with their masks. Each `image_topic` is the one to subscribe to.
/// Throws InputError.
orcvio::Calibration read_rig(const ros::NodeHandle& own);

}  // namespace orcvio_ros
