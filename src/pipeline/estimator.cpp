#include "orcvio/estimator.h"

#include <fmt/core.h>

#include "core/options.h"
#include "core/time.h"
#include "odometry/odometry.h"
#include "orcvio/keyframe_map.h"
#include "pipeline/feature_stage.h"
#include "pipeline/mapping_stage.h"
#include "pipeline/object_stage.h"
#include "sensors/lens.h"
#include "sensors/views.h"

namespace orcvio {
namespace {

bool is_too_small(const Frame& frame) {
  const auto too_small = [](const auto& view) {
    return !view.image.empty() && std::min(view.image.width(), view.image.height()) < kLeastImageSide;
  };
  return too_small(frame) || std::ranges::any_of(frame.other_views, too_small);
}

}  // namespace

class Estimator::Pipeline {
 public:
  /// In seconds.
  static constexpr double kLongestImuLag = 1;

  Pipeline(const Calibration& calibration, const Options& options)
      : update_from_objects(options.objects.update_filter),
        sensors(calibration, options.filter.repair_streams, log),
        features(calibration, options.tracking, log),
        odometry(calibration, options.filter, log, trajectory),
        objects(calibration, options.objects, trajectory),
        map(options, odometry, trajectory, objects.tracker(), log) {}

  /// A frame passes each stage once. What flows back to an earlier stage is a value that is handed over here.
  Estimate add_frame(const Frame& frame, const std::vector<Detection>& detections) {
    // Sensors
    check_sizes(frame);
    if (last_estimate.has_pose()) sensors.use_gyroscope_bias(last_estimate.gyroscope_bias);
    const std::optional<SteadyFrame> steady = sensors.add_frame(frame, odometry.calibration().time_offset);
    pass_on_samples();
    if (!steady) return last_estimate;
    if (odometry.imu_lag(steady->frame.stamp) > kLongestImuLag) return pass_over(steady->frame);
    objects.add_frame(steady->frame, steady->repeated ? std::vector<Detection>() : detections);
    // Front end
    FeatureFrame tracked = features.track(*steady, objects.moving_boxes(), odometry);
    objects.add_features(tracked);
    objects.carry_boxes(features.features().front());
    map.note_frame(steady->frame, frame.stamp, tracked);
    // Odometry
    const OdometryStep step = odometry.add_frame(std::move(tracked), scale_votes);
    features.drop(step.outliers);
    objects.use_calibration(odometry.calibration());
    if (const Msckf* filter = odometry.filter()) {
      // Objects
      odometry.add_constraints(track_objects(step, *filter));
      // Mapping
      map.note_window(*filter);
      map.advance(odometry.estimate());
      if (!steady->repeated) map.locate(steady->frame);
    } else if (step.broke) {
      end_tracks();
      map.note_break();
    }
    collect_scale_votes();
    return last_estimate = published(odometry.estimate());
  }

  void pass_on_samples() {
    for (const MarkedSample& sample : sensors.take_imu()) odometry.add_imu(sample);
  }

  void check_sizes(const Frame& frame) const {
    const Calibration& calibration = odometry.calibration();
    for (int camera = 0; camera < calibration.camera_count(); ++camera) {
      const Image image = view_of(frame, camera).image;
      const Lens lens = calibration.camera(camera).lens;
      if (image.empty() || (image.width() == lens.width && image.height() == lens.height)) continue;
      throw InputError(fmt::format("the frame{} is {} x {}, but the calibration is for {} x {}",
                                   camera == 0 ? "" : fmt::format(" of camera {}", camera), image.width(),
                                   image.height(), lens.width, lens.height));
    }
  }

  /// Either the IMU has stopped or the frame's stamp is wrong. The filter waits, so that it can go on in both cases.
  Estimate pass_over(const Frame& frame) {
    log.note(Fault::kFrameBeyondImu, frame.stamp);
    sensors.forget_frame();
    Estimate estimate;
    estimate.stamp = on_imu_clock(frame.stamp);
    estimate.status = trajectory.poses().empty() ? Status::kStarting : Status::kLost;
    estimate.reason = Reason::kNoRecentData;
    return estimate;
  }

  /// Returns what the objects say of the filter's window.
  std::vector<PoseConstraint> track_objects(const OdometryStep& step, const Msckf& filter) {
    const auto timer = log.time("objects");
    objects.tracker().revise(step.revised);
    if (step.solved_since) objects.tracker().refit_since(*step.solved_since);
    objects.advance(false);
    if (!update_from_objects || !filter.window_full()) return {};
    return objects.tracker().take_constraints(filter.window());
  }

  /// Asks the objects about the scale, if the odometry wants to know. It gets their votes with the next frame.
  void collect_scale_votes() {
    const std::span<const StampedPose> path = odometry.path_to_judge();
    if (path.empty()) return;
    const auto timer = log.time("objects");
    const bool heeded = update_from_objects || odometry.filter() == nullptr;
    scale_votes = heeded ? objects.vote_on_scale({path.begin(), path.end()}) : ScaleVotes();
  }

  [[nodiscard]] Estimate published(const Estimate& best) const {
    Estimate estimate = odometry.published(map.in_map(best));
    estimate.stamp = sensors.imu_clock().reading_at(estimate.stamp);
    return estimate;
  }

  /// Takes a frame's steady stamp.
  [[nodiscard]] Timestamp on_imu_clock(Timestamp stamp) const {
    return sensors.imu_clock().reading_at(stamp + to_nanoseconds(best_calibration().time_offset));
  }

  [[nodiscard]] const Calibration& best_calibration() const {
    return map.calibration() != nullptr ? *map.calibration() : odometry.calibration();
  }

  void advance_objects() {
    const auto timer = log.time("objects");
    objects.advance(false);
    map.collect();
  }

  void end_tracks() {
    const auto timer = log.time("objects");
    objects.advance(true);
    objects.tracker().end_tracks();
    map.collect();
  }

  bool update_from_objects;
  bool uses_odometry = false;
  std::optional<Timestamp> last_posed;
  Estimate last_estimate;
  ScaleVotes scale_votes;
  RunLog log;
  TrajectoryStore trajectory;
  SensorStage sensors;
  FeatureStage features;
  Odometry odometry;
  ObjectStage objects;
  MappingStage map;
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
  if (pipeline_->uses_odometry || pipeline_->last_posed) throw InputError("a map must be given before the first frame");
  pipeline_->map.use_map(std::move(map));
}

void Estimator::use_keyframe_map(const KeyframeMap& map) {
  if (pipeline_->uses_odometry || pipeline_->last_posed) throw InputError("a map must be given before the first frame");
  pipeline_->map.use_map(map, pipeline_->odometry);
}

void Estimator::use_executor(Executor executor) { pipeline_->map.use_executor(std::move(executor)); }

void Estimator::add_imu(const ImuSample& sample) {
  pipeline_->sensors.add_imu(sample);
  pipeline_->pass_on_samples();
}

Estimate Estimator::add_frame(const Frame& frame, const std::vector<Detection>& detections) {
  if (is_too_small(frame)) {
    throw InputError(
        fmt::format("the frame is too small to track; expected at least {} pixels a side", kLeastImageSide));
  }
  pipeline_->uses_odometry = true;
  return pipeline_->add_frame(frame, detections);
}

Estimate Estimator::add_posed_frame(const Frame& frame, const Pose& world_from_imu,
                                    const std::vector<Detection>& detections) {
  Pipeline& pipeline = *pipeline_;
  if (!world_from_imu.matrix().allFinite()) throw InputError("the frame's pose is not finite");
  pipeline.check_sizes(frame);
  if (pipeline.last_posed && frame.stamp <= *pipeline.last_posed) {
    pipeline.log.note(Fault::kFrameOutOfOrder, frame.stamp);
    return pipeline.last_estimate;
  }
  pipeline.last_posed = frame.stamp;
  pipeline.objects.add_frame(frame, detections);
  const Calibration& calibration = pipeline.odometry.calibration();
  pipeline.trajectory.add({frame.stamp, world_from_imu * calibration.imu_from_camera});
  // Features serve only the objects here.
  if (pipeline.objects.has_detected() && !is_missing(view_of(frame, 0)) && !is_too_small(frame)) {
    pipeline.objects.add_features(
        pipeline.features.track(frame, pipeline.objects.moving_boxes(), camera_rig(calibration), pipeline.trajectory));
  }
  pipeline.objects.carry_boxes(pipeline.features.features().front());
  pipeline.advance_objects();
  Estimate& estimate = pipeline.last_estimate;
  estimate.stamp = frame.stamp + to_nanoseconds(calibration.time_offset);
  estimate.world_from_imu = world_from_imu;
  estimate.status = Status::kTracking;
  pipeline.map.close_no_loops();
  pipeline.map.advance(estimate);
  return estimate = pipeline.map.in_map(estimate);
}

void Estimator::add_detections(Timestamp frame_stamp, const std::vector<Detection>& detections) {
  if (detections.empty()) return;
  if (!pipeline_->objects.add_detections(pipeline_->sensors.steady_stamp(frame_stamp), detections)) {
    return pipeline_->log.note(Fault::kDetectionsTooLate, frame_stamp);
  }
  pipeline_->advance_objects();
}

Estimate Estimator::predict() const {
  return pipeline_->uses_odometry ? pipeline_->published(pipeline_->odometry.prediction()) : pipeline_->last_estimate;
}

void Estimator::finish() { finish({}); }

void Estimator::finish(const ProgressCallback& on_progress) {
  pipeline_->end_tracks();
  pipeline_->map.finish(on_progress);
}

KeyframeMap Estimator::keyframe_map() const {
  auto map = std::make_shared<mapping::MapData>(pipeline_->map.keyframe_map());
  if (!map->keyframes.empty()) map->objects = objects();
  return KeyframeMap(std::move(map));
}

std::vector<Object> Estimator::objects() const {
  const ClockSteps& clock = pipeline_->sensors.camera_clock();
  std::vector<Object> objects = pipeline_->map.objects();
  for (Object& object : objects) {
    object.first_seen = clock.reading_at(object.first_seen);
    object.last_seen = clock.reading_at(object.last_seen);
  }
  return objects;
}

std::vector<StampedPose> Estimator::trajectory() const {
  const Pose camera_from_imu = pipeline_->best_calibration().imu_from_camera.inverse();
  std::vector<StampedPose> poses;
  for (const StampedPose& camera : pipeline_->map.cameras()) {
    const Timestamp stamp = pipeline_->on_imu_clock(camera.stamp);
    if (poses.empty() || stamp > poses.back().stamp) poses.push_back({stamp, camera.pose * camera_from_imu});
  }
  return poses;
}

std::vector<Loop> Estimator::loops() const {
  std::vector<Loop> loops = pipeline_->map.loops();
  for (Loop& loop : loops) {
    loop.stamp = pipeline_->on_imu_clock(loop.stamp);
    if (loop.earlier) loop.earlier = pipeline_->on_imu_clock(*loop.earlier);
  }
  return loops;
}

Calibration Estimator::calibration() const {
  return pipeline_->map.calibration() != nullptr ? *pipeline_->map.calibration()
                                                 : pipeline_->odometry.refined_calibration();
}

const std::vector<Feature>& Estimator::features() const { return features_in(0); }

const std::vector<Feature>& Estimator::features_in(int camera) const {
  const std::span<const std::vector<Feature>> features = pipeline_->features.features();
  if (camera < 0 || camera >= std::ssize(features)) throw InputError(fmt::format("there is no camera {}", camera));
  return features[camera];
}

const std::vector<Detection>& Estimator::detections() const { return pipeline_->objects.detections(); }

std::vector<std::string> Estimator::warnings() const {
  std::vector<std::string> texts = pipeline_->log.warnings();
  if (pipeline_->uses_odometry && pipeline_->odometry.filter() == nullptr) {
    const bool never = pipeline_->trajectory.poses().empty();
    texts.insert(texts.begin(), fmt::format("{}; waiting for {}", never ? "never started" : "not started again",
                                            pipeline_->odometry.waiting_for()));
  }
  for (std::string& text : pipeline_->odometry.warnings()) texts.push_back(std::move(text));
  for (std::string& text : pipeline_->objects.tracker().warnings()) texts.push_back(std::move(text));
  for (std::string& text : pipeline_->map.warnings()) texts.push_back(std::move(text));
  return texts;
}

std::vector<std::string> Estimator::notes() const { return pipeline_->objects.tracker().notes(); }

Statistics Estimator::statistics() const { return pipeline_->log.statistics(); }

}  // namespace orcvio
