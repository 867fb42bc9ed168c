#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "orcvio/detector.h"
#include "orcvio/estimator.h"

namespace orcvio {

/// Runs an Estimator behind a sensor's callbacks. The `add_` functions never wait for a frame to be processed, and may
/// be called from any thread. When frames come faster than they can be processed, the oldest are dropped.
class LiveEstimator {
 public:
  /// Called after each frame, on the estimator's thread. It is the place to read objects, the trajectory and warnings.
  using FrameCallback = std::function<void(const Estimate&, const Estimator&)>;

  /// A detector gets a thread of its own, and takes the newest frame whenever it is free. So do the searches for loops,
  /// in place of any executor that the estimator had.
  explicit LiveEstimator(Estimator estimator, FrameCallback on_frame = {}, std::optional<Detector> detector = {});
  LiveEstimator(const LiveEstimator&) = delete;
  LiveEstimator& operator=(const LiveEstimator&) = delete;
  /// Abandons the frames that wait.
  ~LiveEstimator();

  /// Returns the newest frame's estimate, carried on to this sample. Its covariance is still the frame's.
  Estimate add_imu(const ImuSample& sample);

  /// The frame waits until the IMU has reached its instant. If an earlier frame or the callback threw, this throws the
  /// same, and the estimator carries on.
  void add_frame(Frame frame);

  /// The same for a rig whose cameras each have a callback; camera 0 is the first. Views within 3 ms of each other make
  /// a frame. One that is missing is waited for until its camera passes it by, or for two more frames, and a camera
  /// that has stopped is not waited for again until it returns. Throws InputError if the calibration has no such
  /// camera.
  void add_view(int camera, Timestamp stamp, CameraView view);

  /// They may come before their frame, or up to half a second after it.
  void add_detections(Timestamp frame_stamp, std::vector<Detection> detections);

  /// Calls `read` on this thread between two frames, as for saving the map. The next frame waits for it. Not for use
  /// in the frame callback, or after `finish`.
  void inspect(const std::function<void(const Estimator&)>& read) const;

  [[nodiscard]] std::int64_t dropped_frames() const;

  /// Processes what waits, and hands back the finished estimator. Call it once; what is added afterwards is ignored.
  /// A last frame that fails is skipped without an exception, which would cost the whole run.
  Estimator finish();
  /// The same, with the progress of `Estimator::finish`.
  Estimator finish(const ProgressCallback& on_progress);

 private:
  class Threads;
  std::unique_ptr<Threads> threads_;
};

}  // namespace orcvio
