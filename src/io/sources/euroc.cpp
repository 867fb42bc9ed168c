#include "io/sources/formats.h"

#include <fmt/core.h>

#include "io/limits.h"
#include "io/results/trajectory_file.h"
#include "io/sources/frame_files.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

/// Frames that hold another tracker's corners instead of images.
class FeatureFrames : public FrameSource {
 public:
  FeatureFrames(const std::filesystem::path& list, const std::filesystem::path& features, ReadWarnings& warnings)
      : list_(list, frame_list_format()),
        features_(features, {{stamp_column(), {"id", "feature_id track_id"}, {"u", "x"}, {"v", "y"}}, 2e-3}),
        warnings_(warnings) {
    read_feature();
  }

  std::optional<SourceFrame> next() override {
    std::optional<SourceFrame> source = next_listed_frame(list_);
    if (!source || !source->fault.empty()) return source;
    Frame& frame = source->frame;
    for (; has_row_ && stamp_ <= frame.stamp + kTolerance; read_feature()) {
      if (stamp_ < frame.stamp - kTolerance) {
        if (!listed_ && list_.row_number() > 1) continue;  // Its frame's row was dropped.
        features_.fail("the stamp is out of order, or is not that of a frame in " + list_.path().string());
      }
      if (frame.features.size() == limits::kFeaturesPerFrame) {
        features_.fail(fmt::format("the frame is over the limit of {} features", limits::kFeaturesPerFrame));
      }
      frame.features.push_back(feature_);
    }
    listed_ = true;
    return source;
  }

  [[nodiscard]] double progress() const override { return list_.progress(); }

 private:
  static constexpr Timestamp kTolerance = 1000;

  void read_feature() {
    has_row_ = features_.read_next(warnings_, [&] {
      stamp_ = features_.stamp();
      feature_ = {features_.integer(1), {features_.number(2), features_.number(3)}};
    });
  }

  Table list_;
  Table features_;
  ReadWarnings& warnings_;
  bool listed_ = false;  ///< Whether any frame has been.
  bool has_row_ = false;
  Timestamp stamp_ = 0;  ///< Of the feature that was read ahead.
  Feature feature_;
};

bool has_features_instead(const std::filesystem::path& camera) {
  return !is_folder(camera / "data") && is_file(camera / "features.csv");
}

std::unique_ptr<FrameSource> open_euroc_frames(const std::filesystem::path& camera, ReadWarnings& warnings) {
  if (!has_features_instead(camera)) return open_frame_files(camera / "data.csv", camera / "data");
  return std::make_unique<FeatureFrames>(camera / "data.csv", camera / "features.csv", warnings);
}

void add_other_euroc_cameras(const std::filesystem::path& root, const RecordingOptions& options, ReadWarnings& warnings,
                             Sources& sources) {
  for (int number = 1; number < limits::kSensors; ++number) {
    const std::filesystem::path folder = root / fmt::format("cam{}", number);
    if (!is_file(folder / "data.csv")) continue;
    const auto open = [&](CameraSource& camera) {
      if (has_features_instead(folder) != has_features_instead(root / "cam0"))
        throw InputError(folder, "of this camera and the first, one has images and the other features");
      const RigChoice choice{.camera = number, .beside_first = true};
      camera.rig = read_rig(options.calibration, choice);
      complete_rig(root, choice, camera.rig);
      camera.frames_name = (folder / "data.csv").string();
      camera.frames = open_euroc_frames(folder, warnings);
    };
    add_other_camera(number, open, warnings, sources);
  }
}

}  // namespace

void open_euroc(const std::filesystem::path& root, const RecordingOptions& options, ReadWarnings& warnings,
                Sources& sources) {
  const int index = options.camera.value_or(0);
  const std::filesystem::path camera = root / fmt::format("cam{}", index);
  sources.kind = "EuRoC folder";
  sources.rig = rig_in_folder(root, options);

  sources.frames_name = (camera / "data.csv").string();
  if (options.poses.empty() || is_folder(camera / "data") || has_features_instead(camera))
    sources.frames = open_euroc_frames(camera, warnings);
  if (sources.frames && wants_other_cameras(options)) add_other_euroc_cameras(root, options, warnings, sources);
  if (wants_own_imu(options)) {
    sources.imu_name = (root / "imu0/data.csv").string();
    sources.imu = open_imu_csv(sources.imu_name, warnings);
    if (!sources.rig.missing_imu_noise().empty() && options.calibration.empty()) {
      fill_in(sources.rig, read_rig({root / "imu0/sensor.yaml"}, {}));
    }
  }
  const std::filesystem::path states = root / "state_groundtruth_estimate0/data.csv";
  const std::filesystem::path mocap = root / "mocap0/data.csv";
  sources.true_state = [path = !is_file(states) && is_file(mocap) ? mocap : states](Timestamp stamp) {
    return read_state_at(path, stamp);
  };
}

}  // namespace orcvio
