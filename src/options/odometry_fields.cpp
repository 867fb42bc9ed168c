#include "options/fields.h"

namespace orcvio {

std::vector<OptionField> odometry_fields(Options& options) {
  TrackingOptions& tracking = options.tracking;
  FilterOptions& filter = options.filter;
  return {
      {"tracking.features", &tracking.features, "Corners to keep in view.", 20, 2000},
      {"tracking.predict", &tracking.predict, "Seek each corner where the gyroscope's turn puts it."},
      {"tracking.anchored", &tracking.anchored, "Match each corner with its first look, which limits drift."},
      {"filter.window", &filter.window, "Keyframes whose poses are kept in the state.", 4, 40},
      {"filter.landmarks", &filter.landmarks, "Long-lived corners kept in the state.", 0, 200},
      {"filter.pixel_noise", &filter.pixel_noise, "Standard deviation of a corner's position, in pixels.", 0.05, 10},
      {"filter.keyframe_parallax", &filter.keyframe_parallax,
       "Pixels that corners move, apart from turning, between keyframes. With 0, every frame is one.", 0, 100},
      {"filter.zero_velocity", &filter.zero_velocity, "Recognise rest, and hold still."},
      {"filter.adapt_noise", &filter.adapt_noise, "Learn the noise of the IMU and of the corners while running."},
      {"filter.estimate_time_offset", &filter.estimate_time_offset, "Refine the offset between the two clocks."},
      {"filter.estimate_extrinsics", &filter.estimate_extrinsics, "Refine the camera's pose on the IMU."},
      {"filter.estimate_intrinsics", &filter.estimate_intrinsics, "Refine the focal length, centre and distortion."},
      {"filter.track_drift", &filter.track_drift, "Model a corner's drift along its track."},
      {"filter.debias_scale", &filter.debias_scale, "Take back the push towards a larger scale that an update gives."},
      {"filter.review_scale", &filter.review_scale, "Solve the last seconds again while the scale is in doubt."},
      {"filter.hold_back_corrections", &filter.hold_back_corrections,
       "Release corrections of the position gradually, so that poses do not jump."},
  };
}

}  // namespace orcvio
