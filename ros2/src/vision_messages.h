#pragma once

// Detections and objects as vision_msgs.

#include <orcvio/measurements.h>
#include <orcvio/object.h>

#include <vision_msgs/msg/detection2_d_array.hpp>
#include <vision_msgs/msg/detection3_d_array.hpp>

namespace orcvio_ros {

/// Takes each box's likeliest class. A `class_id` that is a number within `labels` stands for that label.
std::vector<orcvio::Detection> detections_from(const vision_msgs::msg::Detection2DArray& message,
                                               const std::vector<std::string>& labels);

vision_msgs::msg::Detection3DArray objects_message(const std_msgs::msg::Header& header,
                                                   const std::vector<orcvio::Object>& objects);

}  // namespace orcvio_ros
