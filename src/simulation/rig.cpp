#include "simulation/rig.h"

#include <algorithm>

#include "geometry/lie.h"
#include "orcvio/error.h"
#include "simulation/random.h"
#include "support/time.h"

namespace orcvio::simulation {
namespace {

struct NamedLens {
  const char* name;
  LensModel model;
  double focal_length;
  std::array<double, 5> coefficients;
};

constexpr std::array<NamedLens, 7> kLenses = {{
    {"pinhole", LensModel::kRadialTangential, 380, {}},
    {"radtan", LensModel::kRadialTangential, 390, {-0.28, 0.074, 2e-4, 2e-5}},
    {"equidistant", LensModel::kEquidistant, 200, {0.003, 0.0007, -0.0003, 0.00002}},
    {"fov", LensModel::kFieldOfView, 290, {0.93}},
    {"double-sphere", LensModel::kDoubleSphere, 170, {-0.18, 0.59}},
    {"eucm", LensModel::kExtendedUnified, 210, {0.63, 1.04}},
    {"omni", LensModel::kOmnidirectional, 340, {-0.05, 0.01, 2e-4, -1e-4, 0.95}},
}};

// Standard deviations of the biases at the start: what is left after a MEMS unit's factory calibration.
constexpr double kInitialGyroscopeBias = 0.003;
constexpr double kInitialAccelerometerBias = 0.03;

}  // namespace

std::vector<std::string> lens_names() {
  std::vector<std::string> names(kLenses.size());
  std::ranges::transform(kLenses, names.begin(), &NamedLens::name);
  return names;
}

Calibration rig_calibration(const Settings& settings, double camera_pitch) {
  const auto* const lens = std::ranges::find(kLenses, settings.lens, &NamedLens::name);
  if (lens == kLenses.end()) throw InputError("there is no lens called '" + settings.lens + "'");
  Calibration calibration;
  calibration.lens = {lens->model, 640, 400, Vector2::Constant(lens->focal_length), {321.5, 198.0}, lens->coefficients};
  Matrix3 looking_ahead;
  looking_ahead << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  calibration.imu_from_camera = make_pose(exp_so3({0.004, camera_pitch, -0.007}) * looking_ahead, {0.08, -0.02, 0.03});
  calibration.imu_noise = settings.imu_noise;
  return calibration;
}

void simulate_imu(const Motion& motion, const Settings& settings, Sequence& sequence) {
  Random random(settings.seed, Stream::kImu);
  const auto draw = [&](double sigma) -> Vector3 { return (settings.noise ? sigma : 0) * random.normal3(); };
  const ImuNoise& noise = settings.imu_noise;
  const double root_interval = std::sqrt(to_seconds(kImuInterval));
  Vector3 gyroscope_bias = draw(kInitialGyroscopeBias);
  Vector3 accelerometer_bias = draw(kInitialAccelerometerBias);
  for (Timestamp elapsed = 0; elapsed <= to_nanoseconds(motion.duration()); elapsed += kImuInterval) {
    const Kinematics truth = motion.at(to_seconds(elapsed));
    const Timestamp stamp = kFirstStamp + elapsed;
    sequence.states.push_back({stamp, truth.world_from_imu, truth.velocity, gyroscope_bias, accelerometer_bias});
    sequence.imu.push_back(
        {stamp, truth.angular_velocity + gyroscope_bias + draw(noise.gyroscope_noise_density / root_interval),
         truth.specific_force + accelerometer_bias + draw(noise.accelerometer_noise_density / root_interval)});
    gyroscope_bias += draw(noise.gyroscope_random_walk * root_interval);
    accelerometer_bias += draw(noise.accelerometer_random_walk * root_interval);
  }
}

}  // namespace orcvio::simulation
