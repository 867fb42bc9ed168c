#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "orcvio/calibration.h"
#include "orcvio/error.h"
#include "orcvio/estimate.h"
#include "orcvio/maps.h"
#include "orcvio/measurements.h"
#include "orcvio/object.h"
#include "orcvio/options.h"

namespace orcvio {

struct Statistics {
  std::map<std::string, std::int64_t> counts;
  std::map<std::string, double> seconds;  ///< Time spent in each stage.
};

/// Has a task run on another thread, and returns at once. The task does not throw, and may outlive the estimator.
using Executor = std::function<void(std::function<void()> task)>;

/// Is told the share of a long task that is done, from 0 to 1. Returning false abandons the task.
using ProgressCallback = std::function<bool(double share)>;

class KeyframeMap;  // In orcvio/keyframe_map.h.

/// Turns one to four cameras and an IMU into a trajectory and a map of objects.
/// It works on the calling thread, starts none of its own, and gives the same result for the same calls. The keypoint
/// network uses OpenCV's threads unless the program has called `cv::setNumThreads(0)`.
class Estimator {
 public:
  /// Throws InputError if the calibration or an option is unusable.
  explicit Estimator(const Calibration& calibration, const Options& options = {});
  ~Estimator();
  Estimator(Estimator&&) noexcept;
  Estimator& operator=(Estimator&&) noexcept;

  /// Starts from a known state near the next frame, instead of finding one.
  void start_from(const InertialState& state);

  /// Looks for the run in a saved map, and extends that map once it is `located` there. Call it before the first frame.
  /// Throws InputError if it comes later, or if an object's place or size is unusable.
  void use_map(std::vector<Object> map);
  /// The same for a map with points, in which the run is found by appearance.
  void use_keyframe_map(const KeyframeMap& map);

  /// Takes the searches for loops and in a saved map off the calling thread; an empty executor brings them back. The
  /// results are the same: a search is due 0.2 s later in the frames' time, and `add_frame` then does it or waits.
  void use_executor(Executor executor);

  /// Samples may run ahead of the frames. Give those up to a frame's instant before that frame.
  void add_imu(const ImuSample& sample);

  /// Returns the estimate at the frame's instant. Throws InputError if the image does not fit the calibration.
  Estimate add_frame(const Frame& frame, const std::vector<Detection>& detections = {});

  /// Maps objects along a pose known from elsewhere. Needs no IMU and no image; do not mix it with `add_frame`.
  Estimate add_posed_frame(const Frame& frame, const Pose& world_from_imu,
                           const std::vector<Detection>& detections = {});

  /// Takes the detections of a frame that was added without them up to half a second ago. Give them in frame order.
  void add_detections(Timestamp frame_stamp, const std::vector<Detection>& detections);

  /// The last frame's estimate, carried on to the newest IMU sample. Its covariance is still the frame's.
  [[nodiscard]] Estimate predict() const;

  /// Ends the open object tracks. Call it after the last frame for the best final map.
  /// With `map.refine` it also adjusts the whole run. If that is abandoned or fails, the unrefined result stays.
  void finish();
  void finish(const ProgressCallback& on_progress);

  /// The map so far, objects still in view included.
  [[nodiscard]] std::vector<Object> objects() const;
  /// The best estimate so far of the IMU's pose at each frame, in the same frame as `objects()`.
  [[nodiscard]] std::vector<StampedPose> trajectory() const;
  /// The keyframes, points and objects so far. It is empty without `map.refine`.
  [[nodiscard]] KeyframeMap keyframe_map() const;
  /// The places recognised so far, in order of time.
  [[nodiscard]] std::vector<Loop> loops() const;
  /// The calibration, as refined so far.
  [[nodiscard]] Calibration calibration() const;

  /// The features and the detections, with their keypoints, of the last frame.
  [[nodiscard]] const std::vector<Feature>& features() const;
  [[nodiscard]] const std::vector<Detection>& detections() const;
  /// The last frame's features in any camera of the rig. A point that two cameras see has the same id in both.
  [[nodiscard]] const std::vector<Feature>& features_in(int camera) const;

  /// One text for each kind of trouble so far.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// What is worth knowing and is no trouble, such as the labels that were not mapped.
  [[nodiscard]] std::vector<std::string> notes() const;
  [[nodiscard]] Statistics statistics() const;

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace orcvio
