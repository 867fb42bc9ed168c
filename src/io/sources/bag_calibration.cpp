#include "io/sources/bag_calibration.h"

#include <fmt/core.h>

#include <algorithm>

#include "io/bags/first_message.h"
#include "io/calibration/camera_info.h"
#include "io/calibration/sensor_names.h"
#include "io/sources/bag_extrinsics.h"
#include "io/text/fields.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

/// What a bag says of the camera whose frames are read.
struct RecordedCamera {
  CameraInfo info;
  std::string name;
};

std::optional<RecordedCamera> find_camera_info(const Bag& bag, const Topic& images) {
  const std::filesystem::path frames = bare_topic(images.name);
  const Topics topics = topics_of_type(bag, kCameraInfoType);
  for (const std::string& name : {(frames.parent_path() / "camera_info").string(), (frames / "camera_info").string(),
                                  realsense_stream(images) + "/info/camera_info"}) {
    const std::optional<Topic> topic = topic_named(topics, name);
    if (!topic) continue;
    const std::optional<CameraInfo> info = read_first_message(bag, *topic, read_camera_info_message);
    if (!info) continue;
    const std::optional<Eigen::Vector2i> size = frame_size(bag, images);
    return RecordedCamera{size ? fitted_to_frames(*info, *size) : *info, bag.name_of(*topic)};
  }
  return std::nullopt;
}

/// The largest distance in pixels between where two lenses put the rays of a few pixels of the second.
double lens_distance(const Lens& lens, const Lens& other) {
  double distance = 0;
  for (const double share : {0.05, 0.3, 0.95}) {
    const Vector2 pixel = share * Vector2(other.width, other.height);
    const std::optional<Vector3> ray = unproject(other, pixel);
    const std::optional<Vector2> seen = ray ? project(lens, *ray) : std::nullopt;
    if (seen) distance = std::max(distance, (*seen - pixel).norm());
  }
  return distance;
}

bool is_nearer_to(const Lens& lens, const Lens& near, const Lens& far) {
  constexpr double kSameLens = 0.5;  // Pixels.
  return lens_distance(lens, far) > 2 * lens_distance(lens, near) + kSameLens;
}

/// Kalibr finds a little distortion even in rectified frames.
bool distorts_strongly(const Lens& lens) {
  constexpr double kShareOfWidth = 0.005;
  const Lens pinhole{LensModel::kRadialTangential, lens.width, lens.height, lens.focal_length, lens.principal_point};
  return lens_distance(lens, pinhole) > kShareOfWidth * lens.width;
}

void take_recorded_lens(const RecordedCamera& camera, bool rectified, ReadWarnings& warnings, Rig& rig) {
  const Rig recorded = rig_of_frames(camera.info, camera.name, rectified);
  if (!rig.intrinsics && rig.resolution && rig.resolution != recorded.resolution) {
    warnings.add(fmt::format("the calibration's resolution is not applied: the lens is that of {}, which has another",
                             camera.name));
    rig.resolution.reset();
    rig.settings.erase("resolution");
  }
  if (rectified && !rig.intrinsics && rig.distortion.value_or(Distortion()) != Distortion()) {
    warnings.add("the calibration's distortion is not applied: the frames are rectified");
    rig.distortion.reset();
  }
  fill_in(rig, recorded);
}

std::optional<Lens> raw_lens_of(const RecordedCamera& camera) {
  try {
    return rig_of(camera.info, camera.name).lens();
  } catch (const InputError&) {
    return std::nullopt;  // It is not needed, as a lens was given.
  }
}

void compare_with_recorded_lens(const RecordedCamera& camera, const Topic& images, const Lens& given,
                                ReadWarnings& warnings, Rig& rig) {
  const std::optional<Lens> raw = raw_lens_of(camera);
  const std::optional<Rectification> rectification = rectification_of(camera.info);
  const bool rectified = is_named_rectified(images.name);
  if (raw && rectification && rectified && is_nearer_to(given, *raw, rectification->lens)) {
    warnings.add(fmt::format(
        "{} is rectified, but the calibration's lens is the raw one, the K and D of {}; its P and R are used instead",
        in_quotes(images.name), camera.name));
    return rectify(rig, *rectification);
  }
  if (raw && rectification && !rectified && !distorts_strongly(given) && distorts_strongly(*raw) &&
      is_nearer_to(given, rectification->lens, *raw)) {
    return warnings.add(fmt::format("{} is not rectified, but the calibration's lens is the rectified one, the P of {}",
                                    in_quotes(images.name), camera.name));
  }
  constexpr double kOtherCamera = 0.1;
  const std::optional<Lens> recorded = rectified && rectification ? rectification->lens : raw;
  if (recorded && given.model == recorded->model &&
      std::abs(recorded->focal_length.x() / given.focal_length.x() - 1) > kOtherCamera) {
    warnings.add(
        fmt::format("{} gives a focal length of {:.1f} pixels, and the calibration {:.1f}; is it this camera's?",
                    camera.name, recorded->focal_length.x(), given.focal_length.x()));
  }
}

void complete_lens(const std::optional<RecordedCamera>& camera, const Topic& images, ReadWarnings& warnings, Rig& rig) {
  const bool rectified = is_named_rectified(images.name);
  if (const auto rectification = rig.rectification; rectified && rectification) return rectify(rig, *rectification);
  const std::optional<Lens> given = rig.lens();
  if (camera && given) compare_with_recorded_lens(*camera, images, *given, warnings, rig);
  if (camera && !given) take_recorded_lens(*camera, rectified, warnings, rig);
  const std::optional<Lens> lens = rig.lens();
  if (rectified && lens && distorts_strongly(*lens) && bare_topic(rig.image_topic) != bare_topic(images.name)) {
    warnings.add(
        fmt::format("{} is rectified, by its name, but the calibration's lens has the distortion of a raw one; "
                    "read the raw frames, or give the lens of the rectified ones",
                    in_quotes(images.name)));
  }
}

/// The rectification of a pair's first camera, if these frames are the second's and name the first one's frame.
std::optional<Rectification> first_of_pair(const Bag& bag, const RecordedCamera& camera, const Topic& images) {
  if (!has_baseline(camera.info)) return std::nullopt;
  const std::optional<std::string> frame = read_first_message(bag, images, read_frame_id);
  for (const Topic& other : topics_of_type(bag, kCameraInfoType)) {
    const std::optional<CameraInfo> info = read_first_message(bag, other, read_camera_info_message);
    std::optional<Rectification> first = info && !has_baseline(*info) ? rectification_of(*info) : std::nullopt;
    if (first && read_first_message(bag, other, read_frame_id) == frame) return first;
  }
  return std::nullopt;
}

}  // namespace

void complete_rig(const Bag& bag, const BagSensors& sensors, ReadWarnings& warnings, Rig& rig) {
  const std::optional<RecordedCamera> camera = find_camera_info(bag, sensors.images);
  complete_lens(camera, sensors.images, warnings, rig);
  // The calibration that a run writes is that of the topics which it read.
  if (!rig.image_topic.empty() && bare_topic(rig.image_topic) != bare_topic(sensors.images.name))
    rig.image_topic = sensors.images.name;
  if (sensors.imu && !rig.imu_topic.empty()) rig.imu_topic = sensors.imu->gyroscope.name;
  if (!sensors.imu || rig.has_extrinsics()) return;
  Rig recorded = recorded_extrinsics(bag, sensors.images, sensors.imu->gyroscope, warnings);
  if (camera && recorded.imu_from_camera) {
    recorded.imu_from_camera =
        *recorded.imu_from_camera * frame_from_camera(camera->info, is_named_rectified(sensors.images.name),
                                                      first_of_pair(bag, *camera, sensors.images));
  }
  if (recorded.imu_from_camera) rig.imu_mount.reset();  // The pose is on this very IMU.
  fill_in(rig, recorded);
}

}  // namespace orcvio
