#pragma once

// Which of a bag's topics to read: the one asked for, the one the calibration names, or the only one that could serve.

#include "io/bags/bag.h"
#include "io/sources/source.h"

namespace orcvio {

struct ImuTopics {
  Topic gyroscope;
  std::optional<Topic> accelerometer;  ///< If it has a topic of its own.
};

/// These throw an InputError that lists the candidates if the choice is not clear.
Topic choose_image_topic(const Bag& bag, const RecordingOptions& options, const Rig& rig, ReadWarnings& warnings);
ImuTopics choose_imu_topics(const Bag& bag, const RecordingOptions& options, const Rig& rig, ReadWarnings& warnings);

/// The CameraInfo that ROS's convention puts beside an image topic.
std::optional<Topic> camera_info_topic(const Bag& bag, const Topic& images);

}  // namespace orcvio
