#include "orcvio/estimator.h"

#include <fmt/core.h>

#include "options/fields.h"
#include "pipeline/object_stage.h"
#include "pipeline/odometry.h"
#include "pipeline/place_stage.h"
#include "sensors/lens.h"
#include "support/time.h"

namespace orcvio {

class Estimator::Pipeline {
 public:
  Pipeline(const Calibration& calibration, const Options& options)
      : update_from_objects(options.objects.update_filter),
        odometry(calibration, options, log, trajectory),
        objects(calibration.lens, options.objects, trajectory),
        places(options.map, trajectory, objects.mapper(), log) {}

  /// Returns false, and counts the frame, if it is not the newest.
  bool admit(const Frame& frame, const std::vector<Detection>& detections) {
    const Lens& lens = odometry.calibration().lens;
    const Image& image = frame.image;
    if (!image.empty() && (image.width() != lens.width || image.height() != lens.height)) {
      throw InputError(fmt::format("the frame is {} x {}, but the calibration is for {} x {}", image.width(),
                                   image.height(), lens.width, lens.height));
    }
    if (last_stamp && frame.stamp <= *last_stamp) {
      log.note(Trouble::kFrameOutOfOrder, frame.stamp);
      return false;
    }
    last_stamp = frame.stamp;
    objects.add_frame(frame, detections);
    return true;
  }

  /// Either the IMU has stopped or the frame's stamp is wrong. The filter waits, so that it can go on in both cases.
  Estimate pass_over(const Frame& frame) {
    log.note(Trouble::kFrameBeyondImu, frame.stamp);
    Estimate estimate;
    estimate.stamp = frame.stamp + to_nanoseconds(odometry.calibration().time_offset);
    estimate.status = trajectory.poses().empty() ? Status::kStarting : Status::kLost;
    estimate.reason = Reason::kNoRecentData;
    return estimate;
  }

  /// Passes the window's poses to the map, and what the objects say of them back to the filter.
  void exchange_with_map(const Filter& filter) {
    std::vector<PoseConstraint> constraints;
    {
      const auto timer = log.time("objects");
      const std::vector<StampedPose> window = filter.window();
      if (const auto solved = odometry.solved_again(); !solved.empty()) {
        objects.mapper().revise(trajectory.revise(solved));
        objects.mapper().refit_since(solved.front().stamp);
      } else if (odometry.made_keyframe()) {
        objects.mapper().revise(trajectory.revise(window));
      }
      objects.advance(false);
      if (update_from_objects && filter.window_full()) constraints = objects.mapper().take_constraints(window);
    }
    odometry.add_constraints(constraints);
  }

  /// Asks the objects about the scale, if the odometry wants to know. It gets their votes with the next frame.
  void collect_scale_votes() {
    std::vector<StampedPose> path = odometry.path_to_judge();
    if (path.empty()) return;
    const auto timer = log.time("objects");
    const bool heeded = update_from_objects || odometry.filter() == nullptr;
    scale_votes = heeded ? objects.vote_on_scale(std::move(path)) : ScaleVotes();
  }

  [[nodiscard]] Estimate published(const Estimate& best) const { return odometry.published(places.in_map(best)); }

  void advance_objects() {
    const auto timer = log.time("objects");
    objects.advance(false);
    places.collect();
  }

  void end_tracks() {
    const auto timer = log.time("objects");
    objects.advance(true);
    objects.mapper().end_tracks();
    places.collect();
  }

  bool update_from_objects;
  bool uses_odometry = false;
  std::optional<Timestamp> last_stamp;
  Estimate last_estimate;
  ScaleVotes scale_votes;
  LogBook log;
  TrajectoryStore trajectory;
  Odometry odometry;
  ObjectStage objects;
  PlaceStage places;
};

Estimator::Estimator(const Calibration& calibration, const Options& options) {
  validate(calibration);
  validate(options);
  pipeline_ = std::make_unique<Pipeline>(calibration, options);
}

Estimator::~Estimator() = default;
Estimator::Estimator(Estimator&&) noexcept = default;
Estimator& Estimator::operator=(Estimator&&) noexcept = default;

void Estimator::start_from(const InertialState& state) { pipeline_->odometry.start_from(state); }

void Estimator::use_map(std::vector<Object> map) {
  if (pipeline_->last_stamp) throw InputError("a map must be given before the first frame");
  pipeline_->places.use_map(std::move(map));
}

void Estimator::use_executor(Executor executor) { pipeline_->places.use_executor(std::move(executor)); }

void Estimator::add_imu(const ImuSample& sample) { pipeline_->odometry.add_imu(sample); }

Estimate Estimator::add_frame(const Frame& frame, const std::vector<Detection>& detections) {
  constexpr double kLongestImuLag = 1;
  Pipeline& pipeline = *pipeline_;
  if (!frame.image.empty() && std::min(frame.image.width(), frame.image.height()) < kLeastImageSide) {
    throw InputError(
        fmt::format("the frame is too small to track; expected at least {} pixels a side", kLeastImageSide));
  }
  pipeline.uses_odometry = true;
  if (pipeline.odometry.imu_lag(frame.stamp) > kLongestImuLag) return pipeline.pass_over(frame);
  if (!pipeline.admit(frame, detections)) return pipeline.last_estimate;
  const bool was_running = pipeline.odometry.filter() != nullptr;
  pipeline.odometry.add_frame(frame, pipeline.objects.mapper().moving_boxes(), pipeline.scale_votes);
  if (const Filter* filter = pipeline.odometry.filter()) {
    pipeline.exchange_with_map(*filter);
    pipeline.places.note_window(*filter);
    pipeline.places.advance(pipeline.odometry.estimate());
  } else if (was_running) {
    pipeline.end_tracks();
    pipeline.places.note_break();
  }
  pipeline.collect_scale_votes();
  return pipeline.last_estimate = pipeline.published(pipeline.odometry.estimate());
}

Estimate Estimator::add_posed_frame(const Frame& frame, const Pose& world_from_imu,
                                    const std::vector<Detection>& detections) {
  Pipeline& pipeline = *pipeline_;
  if (!world_from_imu.matrix().allFinite()) throw InputError("the frame's pose is not finite");
  if (!pipeline.admit(frame, detections)) return pipeline.last_estimate;
  const Calibration& calibration = pipeline.odometry.calibration();
  pipeline.trajectory.add({frame.stamp, world_from_imu * calibration.imu_from_camera});
  pipeline.advance_objects();
  Estimate& estimate = pipeline.last_estimate;
  estimate.stamp = frame.stamp + to_nanoseconds(calibration.time_offset);
  estimate.world_from_imu = world_from_imu;
  estimate.status = Status::kTracking;
  pipeline.places.close_no_loops();
  pipeline.places.advance(estimate);
  return estimate = pipeline.places.in_map(estimate);
}

void Estimator::add_detections(Timestamp frame_stamp, const std::vector<Detection>& detections) {
  if (detections.empty()) return;
  if (!pipeline_->objects.add_detections(frame_stamp, detections)) {
    return pipeline_->log.note(Trouble::kDetectionsTooLate, frame_stamp);
  }
  pipeline_->advance_objects();
}

Estimate Estimator::predict() const {
  return pipeline_->uses_odometry ? pipeline_->published(pipeline_->odometry.prediction()) : pipeline_->last_estimate;
}

void Estimator::finish() {
  pipeline_->end_tracks();
  pipeline_->places.finish();
}

std::vector<Object> Estimator::objects() const { return pipeline_->places.objects(); }

std::vector<StampedPose> Estimator::trajectory() const {
  const Calibration& calibration = pipeline_->odometry.calibration();
  const Pose camera_from_imu = calibration.imu_from_camera.inverse();
  std::vector<StampedPose> poses;
  for (const StampedPose& camera : pipeline_->trajectory.poses()) {
    poses.push_back({camera.stamp + to_nanoseconds(calibration.time_offset),
                     pipeline_->places.corrected(camera) * camera_from_imu});
  }
  return poses;
}

std::vector<Loop> Estimator::loops() const {
  const Timestamp offset = to_nanoseconds(pipeline_->odometry.calibration().time_offset);
  std::vector<Loop> loops = pipeline_->places.loops();
  for (Loop& loop : loops) {
    loop.stamp += offset;
    if (loop.earlier) *loop.earlier += offset;
  }
  return loops;
}

Calibration Estimator::calibration() const { return pipeline_->odometry.calibration(); }

const std::vector<Feature>& Estimator::features() const { return pipeline_->odometry.features(); }

const std::vector<Detection>& Estimator::detections() const { return pipeline_->objects.detections(); }

std::vector<std::string> Estimator::warnings() const {
  std::vector<std::string> texts = pipeline_->log.warnings();
  if (pipeline_->uses_odometry && pipeline_->odometry.filter() == nullptr) {
    const bool never = pipeline_->trajectory.poses().empty();
    texts.insert(texts.begin(), fmt::format("{}; waiting for {}", never ? "never started" : "not started again",
                                            pipeline_->odometry.waiting_for()));
  }
  for (std::string& text : pipeline_->objects.mapper().warnings()) texts.push_back(std::move(text));
  for (std::string& text : pipeline_->places.warnings()) texts.push_back(std::move(text));
  return texts;
}

Statistics Estimator::statistics() const { return pipeline_->log.statistics(); }

}  // namespace orcvio
