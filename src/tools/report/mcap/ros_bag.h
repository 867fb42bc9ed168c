#pragma once

#include <optional>
#include <span>

#include "orcvio/estimate.h"
#include "orcvio/object.h"
#include "tools/report/mcap/mcap_writer.h"

namespace orcvio {

/// Writes a run as a ROS 2 bag in MCAP: poses and transforms for each frame, and now and then the path and the map.
class RosBagWriter {
 public:
  /// Throws InputError at once if the file cannot be written.
  RosBagWriter(const std::filesystem::path& path, const Pose& imu_from_camera);

  void add_estimate(const Estimate& estimate);
  /// Each message holds the whole map, so that a viewer can seek. They grow rarer as the map and the run grow.
  [[nodiscard]] bool map_is_due() const { return last_frame_had_pose_ && last_->stamp >= next_map_stamp_; }
  /// Stamped as the last estimate.
  void add_map(std::span<const StampedPose> trajectory, std::span<const Object> objects);
  /// Adds the final map. The file appears only now.
  void finish(std::span<const StampedPose> trajectory, std::span<const Object> objects);

 private:
  std::uint16_t add_topic(std::string_view topic, std::string_view package, std::string_view type);
  void add_message(std::uint16_t channel, Timestamp stamp, const std::string& message);
  void write_map(std::span<const StampedPose> trajectory, std::span<const Object> objects, std::size_t most_poses);

  StagedFiles staged_;
  McapWriter file_;
  std::uint16_t odometry_channel_;
  std::uint16_t transforms_channel_;
  std::uint16_t path_channel_;
  std::uint16_t objects_channel_;
  Pose imu_from_camera_;
  std::optional<StampedPose> last_;
  bool last_frame_had_pose_ = false;
  Timestamp next_map_stamp_ = std::numeric_limits<Timestamp>::min();
};

}  // namespace orcvio
