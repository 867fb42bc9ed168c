#include "core/options.h"

#include <fmt/core.h>

#include "orcvio/error.h"

namespace orcvio {

std::vector<OptionField> option_fields(Options& options) {
  auto& [tracking, filter, objects, map] = options;
  return {
      {"tracking.features", &tracking.features, "Features to keep in each camera's view.", 20, 2000},
      {"tracking.predict", &tracking.predict, "Seek each feature where the gyroscope's turn puts it."},
      {"tracking.anchored", &tracking.anchored, "Match each feature with its first patch, which limits drift."},
      {"tracking.remove_fixed_patterns", &tracking.remove_fixed_patterns,
       "Find what is fixed in the image, such as a bonnet or a projector's dots."},
      {"filter.window", &filter.window, "Keyframes whose poses are kept in the state.", 4, 40},
      {"filter.landmarks", &filter.landmarks, "Long-lived features kept in the state (SLAM features).", 0, 200},
      {"filter.pixel_noise", &filter.pixel_noise, "Standard deviation of a feature's position, in pixels.", 0.05, 10},
      {"filter.keyframe_parallax", &filter.keyframe_parallax,
       "Pixels that features move, apart from turning, between keyframes. With 0, every frame is one.", 0, 100},
      {"filter.zero_velocity", &filter.zero_velocity, "Recognise rest, and apply zero-velocity updates (ZUPT)."},
      {"filter.adapt_noise", &filter.adapt_noise, "Learn the noise of the IMU and of the features while running."},
      {"filter.estimate_time_offset", &filter.estimate_time_offset, "Refine the offset between the two clocks."},
      {"filter.estimate_extrinsics", &filter.estimate_extrinsics, "Refine each camera's pose on the IMU."},
      {"filter.estimate_intrinsics", &filter.estimate_intrinsics, "Refine the focal length, centre and distortion."},
      {"filter.track_drift", &filter.track_drift, "Model a feature's drift along its track."},
      {"filter.debias_scale", &filter.debias_scale, "Take back the push towards a larger scale that an update gives."},
      {"filter.review_scale", &filter.review_scale, "Solve the last seconds again while the scale is in doubt."},
      {"filter.hold_back_corrections", &filter.hold_back_corrections,
       "Release corrections of the position gradually, so that poses do not jump."},
      {"filter.repair_streams", &filter.repair_streams,
       "Repair jittered stamps and clock steps, and mark repeated frames and clipped samples."},
      {"filter.check_calibration", &filter.check_calibration,
       "Find a rolling shutter, and a lens, a baseline, a time offset or a gyroscope's scale that is far off."},
      {"objects.classes", &objects.classes, "A YAML file of classes that add to, or replace, the built-in ones."},
      {"objects.keypoints", &objects.keypoints, "Use keypoints as well as boxes."},
      {"objects.keypoint_model", &objects.keypoint_model, "An ONNX file in place of the built-in keypoint network."},
      {"objects.update_filter", &objects.update_filter, "Let objects correct the trajectory."},
      {"objects.map_unknown", &objects.map_unknown, "Map labels that have no class too, with no prior on their size."},
      {"map.loop_closure", &map.loop_closure, "Correct the drift when a place is recognised by its objects."},
      {"map.refine", &map.refine, "Keep a keyframe map, close loops by appearance, and end with a bundle adjustment."},
  };
}

void validate(const OptionField& field) {
  const auto* whole = std::get_if<int*>(&field.value);
  const auto* real = std::get_if<double*>(&field.value);
  if (whole == nullptr && real == nullptr) return;
  const double value = whole != nullptr ? **whole : **real;
  if (!(value >= field.least && value <= field.most)) {
    throw InputError(fmt::format("{} is {}; expected {} to {}", field.key, value, field.least, field.most));
  }
}

void validate(Options options) {
  for (const OptionField& field : option_fields(options)) validate(field);
}

}  // namespace orcvio
