#include "tools/report/video/video_writer.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/time.h"
#include "io/images/image_file.h"
#include "io/text/fields.h"
#include "orcvio/error.h"
#include "tools/report/video/annotation.h"
#include "tools/report/video/ffmpeg.h"

namespace orcvio {
namespace {

constexpr int kVideoQuality = 88;
constexpr Timestamp kVideoMapSpacing = 200'000'000;

/// Empty if none is needed.
std::filesystem::path converter_for(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".avi") return {};
  if (extension != ".mp4" && extension != ".mkv" && extension != ".mov" && extension != ".webm") {
    throw InputError(path, "expected a video name that ends in .avi, .mp4, .mkv, .mov or .webm");
  }
  if (is_folder(path)) throw InputError(path, "cannot write: it is not a file");
  const std::optional<std::filesystem::path> ffmpeg = find_ffmpeg();
  if (!ffmpeg) throw InputError(path, "this container needs ffmpeg, which is not on the PATH; an .avi file does not");
  return *ffmpeg;
}

std::string video_caption(const ObservedFrame& observed, double seconds, std::size_t objects) {
  const Estimate& estimate = observed.estimate;
  std::string text = fmt::format("{:.2f} s   {}", seconds, to_string(estimate.status));
  if (estimate.reason != Reason::kNone) text += fmt::format(": {}", to_string(estimate.reason));
  if (!observed.features.empty()) text += fmt::format("   {} corners", observed.features.size());
  if (estimate.has_pose() && !observed.features.empty()) text += fmt::format("   {:.1f} m/s", estimate.velocity.norm());
  if (objects > 0) text += fmt::format("   {} mapped", objects);
  return text;
}

}  // namespace

VideoWriter::VideoWriter(std::filesystem::path path, const Calibration& calibration, int threads)
    : path_(std::move(path)),
      ffmpeg_(converter_for(path_)),
      calibration_(calibration),
      threads_(threads),
      avi_(OutputFile(avi_path(), staged_avi_), calibration.lens.width, calibration.lens.height) {}

std::filesystem::path VideoWriter::avi_path() const { return path_.string() + (ffmpeg_.empty() ? "" : ".avi"); }

void VideoWriter::add(const ObservedFrame& observed, const std::function<std::vector<Object>()>& map) {
  const Estimate& estimate = observed.estimate;
  if (avi_.frames() > 0 && estimate.stamp <= last_stamp_) return;  // The estimator dropped it too.
  if (avi_.frames() == 0) first_stamp_ = estimate.stamp;
  last_stamp_ = estimate.stamp;
  if (estimate.stamp >= next_map_stamp_) {
    objects_ = map();
    next_map_stamp_ = estimate.stamp + kVideoMapSpacing;
  }

  recent_.add(observed.features);
  const StampedPose camera{estimate.stamp,
                           estimate.map_from_world * estimate.world_from_imu * calibration_.imu_from_camera};
  const std::span<const Object> placed(objects_.data(), estimate.has_pose() ? objects_.size() : 0);
  const Annotation annotation{recent_.trails(), objects_in_view(observed.detections, placed, calibration_.lens, camera),
                              video_caption(observed, to_seconds(estimate.stamp - first_stamp_), objects_.size())};
  avi_.add(encode_jpeg(annotate(observed, calibration_.lens, annotation), kVideoQuality));
}

void VideoWriter::finish() {
  const double rate = avi_.frames() > 1 ? (avi_.frames() - 1) / to_seconds(last_stamp_ - first_stamp_) : 1;
  avi_.finish(std::clamp(rate, 0.1, 1000.0));
  if (ffmpeg_.empty()) return staged_avi_.commit();

  StagedFiles converted;
  if (convert_video(ffmpeg_, staged_avi_.reserve(avi_path()), converted.reserve(path_), threads_)) {
    return converted.commit();
  }
  staged_avi_.commit();
  throw InputError(path_, "ffmpeg could not write it; the frames are in " + avi_path().string());
}

}  // namespace orcvio
