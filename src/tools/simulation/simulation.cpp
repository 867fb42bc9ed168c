#include "tools/simulation/simulation.h"

#include <fmt/core.h>

#include "core/time.h"
#include "orcvio/error.h"
#include "tools/simulation/corners.h"
#include "tools/simulation/detections.h"
#include "tools/simulation/rig.h"
#include "tools/simulation/scenes/scene.h"

namespace orcvio::simulation {
namespace {

constexpr Timestamp kImuLead = 50'000'000;  // The IMU runs this long before the first frame and after the last.
constexpr double kLongestRun = 4 * 3600;

void require_between(const char* name, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw InputError(fmt::format("{} is {}; expected {} to {}", name, value, least, most));
}

void validate_settings(const Settings& settings) {
  require_between("the number of laps", settings.laps, 1, 100);
  if (settings.duration != 0) require_between("the duration", settings.duration, 0.2, kLongestRun);
  require_between("the start", settings.start, 0, kLongestRun);
  require_between("the rest", settings.rest, 0, kLongestRun);
  if (settings.frame_rate != 0) require_between("the frame rate", settings.frame_rate, 1, 100);
  require_between("the time offset", settings.time_offset, -1, 1);
  require_between("the readout time", settings.readout_time, 0, 2 * to_seconds(kImuLead));
  require_between("the number of features", settings.features, 0, 1000);
  require_between("the pixel noise", settings.pixel_noise, 0, 10);
  require_between("the track drift", settings.track_drift, 0, 100);
  require_between("the lens error", settings.lens_error, 0, 20);
  require_between("the vibration", settings.vibration, 0, 100);
  require_between("the share of replaced cars", settings.replaced_cars, 0, 1);
  require_between("the number of moving cars", settings.moving_cars, 0, 200);
  require_between("the hidden share of chairs", settings.hidden_chairs, 0, 0.9);
  if (settings.scene == "lab" && (settings.identical_cars || settings.replaced_cars > 0 || settings.moving_cars > 0)) {
    throw InputError("the scene lab has no cars");
  }
}

Scene build_scene(const Settings& settings) {
  if (settings.scene == "street") return settings.path.empty() ? street_scene(settings) : road_scene(settings);
  if (settings.scene == "lab") return settings.path.empty() ? lab_scene(settings) : hall_scene(settings);
  throw InputError("there is no scene called '" + settings.scene + "'; expected street or lab");
}

/// Lists the objects among the bodies, and returns each one's place in that list by its body's index.
std::map<int, int> list_objects(const World& world, std::vector<Object>& objects) {
  std::map<int, int> places;
  for (std::size_t i = 0; i < world.bodies.size(); ++i) {
    const Body& body = world.bodies[i];
    if (body.model->object_class == nullptr) continue;
    Object object;
    object.id = places[static_cast<int>(i)] = static_cast<int>(objects.size());
    object.class_name = body.model->object_class->name;
    object.world_from_object = body.world_from_model;
    object.size = body.model->size;
    for (const Vector3& keypoint : body.model->keypoints)
      object.keypoints.emplace_back(body.world_from_model * keypoint);
    object.confidence = 1;
    object.moving = static_cast<bool>(body.motion);
    objects.push_back(std::move(object));
  }
  return places;
}

void count_sightings(Sequence& sequence) {
  for (const SimulatedFrame& frame : sequence.frames) {
    for (const Sighting& sighting : frame.sightings) {
      Object& object = sequence.objects[sighting.object];
      if (object.first_seen == 0) object.first_seen = frame.truth.stamp;
      object.last_seen = frame.truth.stamp;
      object.observations += sighting.clear ? 1 : 0;
    }
  }
}

void deal_imu_to_frames(Sequence& sequence) {
  auto next = sequence.imu.begin();
  Timestamp dealt = 0;
  for (SimulatedFrame& frame : sequence.frames) {
    for (; next != sequence.imu.end() && dealt < std::max(frame.frame.stamp, frame.truth.stamp); ++next) {
      frame.imu.push_back(*next);
      dealt = next->stamp;
    }
  }
}

}  // namespace

Sequence simulate(const Settings& settings) {
  validate_settings(settings);
  Scene scene = build_scene(settings);
  Sequence sequence;
  sequence.motion = std::make_shared<const Motion>(scene.route, settings);
  const Motion& motion = *sequence.motion;
  sequence.true_cameras = rig_cameras(settings, scene.camera_pitch, scene.baseline);
  sequence.true_lens = sequence.true_cameras.front().lens;
  sequence.calibration = user_calibration(sequence.true_cameras, settings);
  sequence.world = std::make_shared<const World>(std::move(scene.world));
  simulate_imu(motion, settings, sequence);
  const std::map<int, int> object_of_body = list_objects(*sequence.world, sequence.objects);

  SimulatedTracker tracker(*sequence.world, settings);
  SimulatedDetector detector(sequence.true_lens, settings);
  sequence.frame_rate = settings.frame_rate > 0 ? settings.frame_rate : scene.frame_rate;
  const Timestamp interval = to_nanoseconds(1 / sequence.frame_rate);
  for (Timestamp elapsed = kImuLead; elapsed + kImuLead <= to_nanoseconds(motion.duration()); elapsed += interval) {
    const double seconds = to_seconds(elapsed);
    const Kinematics truth = motion.at(seconds);
    const InertialState& sampled = sequence.states[elapsed / kImuInterval];
    std::vector<Exposure> exposures;
    exposures.reserve(sequence.true_cameras.size());
    for (const RigCamera& camera : sequence.true_cameras)
      exposures.emplace_back(*sequence.world, motion, camera, seconds);
    std::vector<ObjectView> views = view_objects(exposures.front());
    if (settings.hidden_chairs > 0) hide_chairs(exposures.front(), settings.hidden_chairs, views);

    SimulatedFrame& next = sequence.frames.emplace_back();
    next.truth = {kFirstStamp + elapsed, truth.world_from_imu, truth.velocity, sampled.gyroscope_bias,
                  sampled.accelerometer_bias};
    next.frame = tracker.track(exposures);
    next.frame.stamp = next.truth.stamp - to_nanoseconds(settings.time_offset);
    next.detections = detector.detect(views);
    for (const ObjectView& view : views) {
      next.sightings.push_back({object_of_body.at(view.body->index), view.body->world_from_model, view.clear()});
    }
  }
  count_sightings(sequence);
  deal_imu_to_frames(sequence);
  return sequence;
}

}  // namespace orcvio::simulation
