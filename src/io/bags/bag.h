#pragma once

#include "io/bags/bag_file.h"

namespace orcvio {

/// The files of a ROS 1 or ROS 2 bag, given one or the folder that holds them; none if the input is something else.
std::vector<std::filesystem::path> find_bag_files(const std::filesystem::path& input);

/// A recording in one or more files, of which only those being read are open.
class Bag {
 public:
  /// `warnings` must outlive the bag.
  Bag(std::filesystem::path name, std::vector<std::filesystem::path> files, ReadWarnings& warnings);

  /// In order of name. Types are spelt as in ROS 1: "sensor_msgs/Imu".
  [[nodiscard]] const std::vector<Topic>& topics() const { return topics_; }
  /// The cursor may outlive the bag.
  [[nodiscard]] std::unique_ptr<MessageCursor> read(const std::string& topic) const;
  [[nodiscard]] const std::filesystem::path& name() const { return name_; }
  /// The bag and the topic, for messages.
  [[nodiscard]] std::string name_of(const Topic& topic) const;
  /// Such as "ROS 1 bag".
  [[nodiscard]] const std::string& kind() const { return kind_; }

 private:
  class Files;
  class Cursor;

  std::filesystem::path name_;
  std::shared_ptr<Files> files_;
  std::vector<Topic> topics_;
  std::string kind_;
};

}  // namespace orcvio
