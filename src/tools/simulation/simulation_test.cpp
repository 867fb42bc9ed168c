#include "tools/simulation/simulation.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <set>

#include "core/lie.h"
#include "core/statistics.h"
#include "core/testing.h"
#include "core/time.h"
#include "io/files.h"
#include "orcvio/error.h"
#include "sensors/lens.h"
#include "tools/simulation/crops.h"
#include "tools/simulation/scenes/given_path.h"
#include "tools/simulation/sequence_writer.h"

namespace orcvio::simulation {
namespace {

Settings brief_run(const std::string& scene, double start, double duration) {
  Settings settings;
  settings.scene = scene;
  settings.start = start;
  settings.duration = duration;
  return settings;
}

Pose camera_pose(const Sequence& sequence, const SimulatedFrame& frame) {
  return frame.truth.world_from_imu * sequence.calibration.imu_from_camera;
}

/// KITTI poses twice round a circle of 40 m radius, whose height drifts by 1 m a lap.
std::filesystem::path write_drifting_circle(const testing::ScratchFolder& folder) {
  std::ofstream file(folder / "circle.txt");
  for (int i = 0; i < 500; ++i) {
    const double c = std::cos(2 * kPi * i / 250);
    const double s = std::sin(2 * kPi * i / 250);
    file << c << " 0 " << s << ' ' << 40 * (1 - c) << " 0 1 0 " << -i / 250.0 << ' ' << -s << " 0 " << c << ' '
         << 40 * s << '\n';
  }
  return folder / "circle.txt";
}

TEST(Simulation, ExactImuIntegratesToTheTruth) {
  for (const char* scene : {"street", "lab"}) {
    Settings settings = brief_run(scene, 19, 3);  // The street's first corner, and the end of the lab's stop.
    settings.noise = false;
    settings.frame_rate = 1;
    const Sequence sequence = simulate(settings);
    InertialState state = sequence.states.front();
    for (std::size_t i = 1; i < sequence.imu.size(); ++i) {
      const ImuSample& from = sequence.imu[i - 1];
      const ImuSample& to = sequence.imu[i];
      const double step = to_seconds(to.stamp - from.stamp);
      Vector3 force = state.world_from_imu.linear() * from.specific_force / 2;
      state.world_from_imu.rotate(exp_so3(step / 2 * (from.angular_velocity + to.angular_velocity)));
      force += state.world_from_imu.linear() * to.specific_force / 2 - Vector3(0, 0, kGravity);
      state.world_from_imu.pretranslate(step * (state.velocity + step / 2 * force));
      state.velocity += step * force;
    }
    EXPECT_LT(log_se3(state.world_from_imu.inverse() * sequence.states.back().world_from_imu).norm(), 1e-3) << scene;
  }
}

TEST(Simulation, ImuNoiseIsAsDeclaredAndTheFinalStopIsStill) {
  Settings settings = brief_run("lab", 3, 1);
  settings.rest = 10;
  settings.frame_rate = 1;
  const Sequence sequence = simulate(settings);
  double squares = 0;
  for (std::size_t i = sequence.imu.size() - 1500; i < sequence.imu.size(); ++i) {
    squares += (sequence.imu[i].angular_velocity - sequence.states[i].gyroscope_bias).squaredNorm();
    ASSERT_LT(sequence.states[i].velocity.norm(), 1e-9);
  }
  EXPECT_NEAR(std::sqrt(squares / 4500 * 0.005) / sequence.calibration.imu_noise.gyroscope_noise_density, 1, 0.04);
}

TEST(Simulation, CornersObeyTheEpipolarConstraintThroughEveryLens) {
  for (const std::string& name : lens_names()) {
    Settings settings = brief_run("lab", 5, 0.4);
    settings.lens = name;
    settings.noise = false;
    const Sequence sequence = simulate(settings);
    validate(sequence.calibration);
    const auto ray = [&](const SimulatedFrame& frame, const Feature& feature) -> Vector3 {
      return camera_pose(sequence, frame).linear() *
             unproject(sequence.calibration.lens, feature.pixel).value_or(Vector3::Ones());
    };
    const SimulatedFrame& first = sequence.frames.front();
    const SimulatedFrame& last = sequence.frames.back();
    const Vector3 baseline = camera_pose(sequence, last).translation() - camera_pose(sequence, first).translation();
    int shared = 0;
    for (const Feature& feature : first.frame.features) {
      const auto later = std::ranges::find(last.frame.features, feature.id, &Feature::id);
      if (later == last.frame.features.end()) continue;
      ++shared;
      ASSERT_NEAR(ray(first, feature).cross(ray(last, *later)).dot(baseline.normalized()), 0, 1e-6) << name;
    }
    EXPECT_GT(shared, 100) << name;
  }
}

TEST(Simulation, VibrationComesWithMotion) {
  Settings settings = brief_run("lab", 5, 2);
  settings.frame_rate = 1;
  const Sequence shaken = simulate(settings);
  settings.vibration = 0;
  const Sequence smooth = simulate(settings);
  double squares = 0;
  for (std::size_t i = 0; i < smooth.imu.size(); ++i) {
    squares += (shaken.imu[i].specific_force - smooth.imu[i].specific_force).squaredNorm();
  }
  EXPECT_NEAR(std::sqrt(squares / (3.0 * smooth.imu.size()) * 0.005), 3e-3, 5e-4);
}

TEST(Simulation, TracksSlipFartherAsTheyAgeAndTheCalibrationIsALittleOff) {
  Settings settings = brief_run("lab", 5, 2);
  const Sequence slipping = simulate(settings);
  settings.track_drift = 0;
  const Sequence firm = simulate(settings);
  const auto slip = [&](int frame) {  // Of the first frame's corners.
    std::vector<double> pixels;
    for (std::size_t i = 0; i < firm.frames[frame].frame.features.size(); ++i) {
      const Feature& feature = firm.frames[frame].frame.features[i];
      if (feature.id < settings.features)
        pixels.push_back((slipping.frames[frame].frame.features[i].pixel - feature.pixel).norm());
    }
    return median(pixels);
  };
  EXPECT_EQ(slip(0), 0);
  EXPECT_NEAR(slip(16) / slip(1), 4, 1.5);  // A random walk grows with the root of the time.
  const double focal_error = std::abs(firm.calibration.lens.focal_length.x() / firm.true_lens.focal_length.x() - 1);
  EXPECT_GT(focal_error, 0);
  EXPECT_LT(focal_error, 0.005);
}

TEST(Simulation, StreetShowsNearlyAllItsObjectsAndIdsNeverReturn) {
  Settings settings;
  settings.frame_rate = 4;
  settings.features = 20;
  const Sequence sequence = simulate(settings);
  ASSERT_EQ(sequence.objects.size(), 50);
  EXPECT_GE(std::ranges::count_if(sequence.objects, [](const Object& object) { return object.observations >= 4; }), 45);
  std::map<std::int64_t, std::size_t> last_seen;
  double travelled = 0;
  for (std::size_t i = 1; i < sequence.frames.size(); ++i) {
    travelled += sequence.frames[i].truth.velocity.norm() / 4;
    for (const Feature& feature : sequence.frames[i].frame.features) {
      ASSERT_EQ(last_seen.try_emplace(feature.id, i - 1).first->second++, i - 1);
    }
  }
  EXPECT_GT(travelled, 200);
}

TEST(Simulation, KeypointErrorsFitTheirCovariances) {
  Settings settings = brief_run("street", 3, 5);
  settings.features = 0;
  const Sequence sequence = simulate(settings);
  int inside = 0;
  int all = 0;
  for (const SimulatedFrame& frame : sequence.frames) {
    for (const Detection& detection : frame.detections) {
      for (const Keypoint& keypoint : detection.keypoints) {
        const auto explains = [&](const Sighting& sighting) {
          const Object& object = sequence.objects[sighting.object];
          if (object.class_name != detection.label) return false;
          const Vector3 point = camera_pose(sequence, frame).inverse() * object.keypoints[keypoint.index];
          const Vector2 error = keypoint.pixel - project(sequence.true_lens, point).value_or(Vector2::Zero());
          return error.dot(keypoint.covariance.inverse() * error) < 5.991;
        };
        inside += std::ranges::any_of(frame.sightings, explains) ? 1 : 0;
        ++all;
      }
    }
  }
  ASSERT_GT(all, 500);
  EXPECT_NEAR(static_cast<double>(inside) / all, 0.945, 0.025);
}

TEST(Simulation, TimeOffsetShiftsTheFramesAndIsNotDeclared) {
  Settings settings = brief_run("lab", 0, 0.5);
  settings.time_offset = 0.04;
  const Sequence sequence = simulate(settings);
  EXPECT_EQ(sequence.frames[1].frame.stamp + 40'000'000, sequence.frames[1].truth.stamp);
  EXPECT_GE(sequence.frames[1].imu.back().stamp, sequence.frames[1].truth.stamp);
  EXPECT_EQ(sequence.calibration.time_offset, 0);
}

TEST(Simulation, ReplacingCarsLeavesTheRestOfTheWorld) {
  Settings settings = brief_run("street", 0, 0.2);
  settings.world_seed = 5;
  const Sequence before = simulate(settings);
  settings.seed = 2;
  settings.replaced_cars = 0.3;
  const Sequence after = simulate(settings);
  int replaced = 0;
  for (std::size_t i = 0; i < before.objects.size(); ++i) {
    if (before.objects[i].keypoints == after.objects[i].keypoints) continue;
    ++replaced;
    EXPECT_EQ(after.objects[i].class_name, "car");
  }
  EXPECT_THAT(replaced, ::testing::AllOf(::testing::Ge(3), ::testing::Le(12)));
}

TEST(Simulation, RefusesUnusableSettings) {
  EXPECT_THROW(simulate(brief_run("forest", 0, 1)), InputError);
  EXPECT_THROW(simulate(brief_run("lab", 0, std::nan(""))), InputError);
  EXPECT_THROW(simulate(brief_run("lab", -1, 1)), InputError);
}

TEST(GivenPath, RevisitsGetOneHeight) {
  const testing::ScratchFolder folder;
  GivenPath path = read_given_path(write_drifting_circle(folder));
  const auto gap = [&] { return path.poses[750].translation().z() - path.poses[250].translation().z(); };
  EXPECT_NEAR(gap(), 1, 0.01);
  level_revisits(path);
  EXPECT_NEAR(gap(), 0, 0.02);
}

TEST(GivenPath, IsFollowedForwardPastCarsThatKeepClearOfIt) {
  const testing::ScratchFolder folder;
  Settings settings = brief_run("street", 5.02, 2);
  settings.path = write_drifting_circle(folder);
  const Sequence sequence = simulate(settings);
  const Vector2 centre(0, -40);
  for (const InertialState& state : sequence.states) {
    ASSERT_NEAR((state.world_from_imu.translation().head<2>() - centre).norm(), 40, 0.2);
    ASSERT_NEAR((state.world_from_imu.linear().transpose() * state.velocity).x(), 10.05, 0.1);
  }
  ASSERT_GT(sequence.objects.size(), 15);
  for (const Object& car : sequence.objects) {
    EXPECT_GT(std::abs((car.world_from_object.translation().head<2>() - centre).norm() - 40), 3);
  }
}

TEST(GivenPath, ABadLineIsNamed) {
  const testing::ScratchFolder folder;
  write_file(folder / "poses.txt", "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0 1 0 0 0 0 1\n");
  EXPECT_THAT([&] { read_given_path(folder / "poses.txt"); },
              ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("poses.txt:2:")));
}

TEST(SequenceWriter, FramesDoNotDependOnThreads) {
  const Sequence sequence = simulate(brief_run("lab", 5, 0.2));
  std::vector<std::vector<std::uint8_t>> images;
  for (const int threads : {1, 2}) {
    render_frames(sequence, threads, [&](int frame, const Image& image) {
      if (frame == 1) images.emplace_back(image.data(), image.data() + 3 * image.width() * image.height());
    });
  }
  ASSERT_EQ(images.size(), 2);
  EXPECT_TRUE(images[0] == images[1]);
}

TEST(SequenceWriter, ReplacesASimulationButNoOtherRecording) {
  const testing::ScratchFolder folder;
  Settings settings = brief_run("lab", 5, 0.2);
  settings.lens = "omni";
  const Sequence sequence = simulate(settings);
  write_sequence(folder.path(), sequence, {.enabled = false});
  write_sequence(folder.path(), sequence, {.enabled = false});
  EXPECT_EQ(read_calibration(folder.path()).lens.coefficients, sequence.calibration.lens.coefficients);
  std::filesystem::remove(folder / "true_objects.json");
  EXPECT_THROW(write_sequence(folder.path(), sequence, {.enabled = false}), InputError);
  EXPECT_TRUE(is_file(folder / "mav0/cam0/features.csv"));
}

TEST(Crops, ObjectsFillTheirBoxesAndTheirCrops) {
  std::set<std::string> classes;
  for (int number = 0; number < 2 * kKinds; ++number) {
    const Crop crop = make_crop(3, number);
    const Model& object = *crop.object;
    classes.insert(object.object_class->name);
    EXPECT_LT((2 * object.bounds.max() - object.size).cwiseQuotient(object.size).cwiseAbs().maxCoeff(), 0.1) << number;
    EXPECT_LT((2 * object.bounds.min() + object.size).cwiseQuotient(object.size).cwiseAbs().maxCoeff(), 0.1) << number;
    EXPECT_NEAR(1.25 * std::max(crop.box.right - crop.box.left, crop.box.bottom - crop.box.top), kCropSide, 1e-6);
    for (const Vector3& keypoint : object.keypoints) {
      const Vector2 pixel = (crop.projection * keypoint.homogeneous()).hnormalized();
      EXPECT_TRUE(pixel.x() > crop.box.left - 4 && pixel.x() < crop.box.right + 4) << number;
      EXPECT_TRUE(pixel.y() > crop.box.top - 4 && pixel.y() < crop.box.bottom + 4) << number;
    }
  }
  EXPECT_EQ(classes.size(), kKinds);
}

}  // namespace
}  // namespace orcvio::simulation
