#include "tools/report/mcap/ros_bag.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/lie.h"
#include "core/time.h"
#include "io/text/fields.h"
#include "orcvio/error.h"
#include "tools/report/mcap/ros_definitions.h"
#include "tools/report/mcap/ros_messages.h"

namespace orcvio {
namespace {

constexpr std::size_t kPosesInLivePath = 500;
constexpr std::size_t kPosesInFinalPath = 20'000;
constexpr double kObjectsPerSecond = 25;
constexpr double kMapSpacingOverDuration = 0.02;

const std::filesystem::path& checked_bag_name(const std::filesystem::path& path) {
  if (lower_case(path.extension().string()) != ".mcap") throw InputError(path, "expected a name that ends in .mcap");
  return path;
}

}  // namespace

RosBagWriter::RosBagWriter(const std::filesystem::path& path, const Pose& imu_from_camera)
    : file_(OutputFile(checked_bag_name(path), staged_)),
      odometry_channel_(add_topic("/orcvio/odometry", "nav_msgs", "Odometry")),
      transforms_channel_(add_topic("/tf", "tf2_msgs", "TFMessage")),
      path_channel_(add_topic("/orcvio/path", "nav_msgs", "Path")),
      objects_channel_(add_topic("/orcvio/objects", "visualization_msgs", "MarkerArray")),
      imu_from_camera_(imu_from_camera) {}

std::uint16_t RosBagWriter::add_topic(std::string_view topic, std::string_view package, std::string_view type) {
  return file_.add_channel(topic, fmt::format("{}/msg/{}", package, type),
                           ros_definition(fmt::format("{}/{}", package, type)));
}

void RosBagWriter::add_message(std::uint16_t channel, Timestamp stamp, const std::string& message) {
  file_.add_message(channel, std::max<Timestamp>(stamp, 0), message);
}

void RosBagWriter::add_estimate(const Estimate& estimate) {
  if (last_ && estimate.stamp <= last_->stamp) return;
  const bool continues = std::exchange(last_frame_had_pose_, estimate.has_pose());
  if (!estimate.has_pose()) return;

  Vector3 angular_velocity = Vector3::Zero();
  if (last_ && continues) {
    const Matrix3 turn = last_->pose.linear().transpose() * estimate.world_from_imu.linear();
    angular_velocity = log_so3(turn) / to_seconds(estimate.stamp - last_->stamp);
  }
  last_ = {estimate.stamp, estimate.world_from_imu};
  add_message(transforms_channel_, estimate.stamp, transforms_message(estimate, imu_from_camera_));
  add_message(odometry_channel_, estimate.stamp, odometry_message(estimate, angular_velocity));
}

void RosBagWriter::write_map(std::span<const StampedPose> trajectory, std::span<const Object> objects,
                             std::size_t most_poses) {
  if (!last_) return;
  const Timestamp stamp = last_->stamp;
  add_message(path_channel_, stamp, path_message(stamp, trajectory, most_poses));
  add_message(objects_channel_, stamp, markers_message(stamp, objects));
  const double duration = trajectory.empty() ? 0 : to_seconds(stamp - trajectory.front().stamp);
  next_map_stamp_ =
      stamp + to_nanoseconds(std::max({1.0, objects.size() / kObjectsPerSecond, kMapSpacingOverDuration * duration}));
}

void RosBagWriter::add_map(std::span<const StampedPose> trajectory, std::span<const Object> objects) {
  write_map(trajectory, objects, kPosesInLivePath);
}

void RosBagWriter::finish(std::span<const StampedPose> trajectory, std::span<const Object> objects) {
  write_map(trajectory, objects, kPosesInFinalPath);
  file_.finish();
  staged_.commit();
}

}  // namespace orcvio
