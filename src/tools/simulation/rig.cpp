#include "tools/simulation/rig.h"

#include <algorithm>

#include "core/lie.h"
#include "core/time.h"
#include "orcvio/error.h"
#include "tools/simulation/random.h"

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

// Standard deviations of a calibration's errors.
constexpr double kFocalLengthError = 0.001;  // As a share.
constexpr double kPrincipalPointError = 0.5;
constexpr double kDistortionError = 0.002;

/// What a moving rig's vibration adds to the IMU's readings. Its fast part aliases into more white noise. The
/// accelerometer also rectifies some of it into a slowly changing error, which is a Gauss-Markov process here.
class Vibration {
 public:
  explicit Vibration(const Settings& settings)
      : strength_(settings.noise ? settings.vibration : 0), random_(settings.seed, Stream::kVibration) {}

  void disturb(ImuSample& sample, double speed) {
    constexpr double kFullSpeed = 0.3;
    constexpr double kAliasedRate = 2e-4;  // As noise densities.
    constexpr double kAliasedForce = 3e-3;
    constexpr double kRectifiedForce = 0.01;
    constexpr double kRectifiedSeconds = 1;
    const double interval = to_seconds(kImuInterval);
    const double level = strength_ * std::min(1.0, speed / kFullSpeed);
    const double kept = std::exp(-interval / kRectifiedSeconds);
    rectified_ = kept * rectified_ + std::sqrt(1 - square(kept)) * random_.normal3();
    sample.angular_velocity += level * kAliasedRate / std::sqrt(interval) * random_.normal3();
    sample.specific_force +=
        level * (kAliasedForce / std::sqrt(interval) * random_.normal3() + kRectifiedForce * rectified_);
  }

 private:
  double strength_;
  Random random_;
  Vector3 rectified_ = Vector3::Zero();
};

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

Lens calibrated_lens(Lens lens, const Settings& settings) {
  Random random(settings.seed, Stream::kLens);
  const double size = settings.noise ? settings.lens_error : 0;
  lens.focal_length *= 1 + size * kFocalLengthError * random.normal();
  lens.principal_point += size * kPrincipalPointError * random.normal2();
  lens.coefficients[0] += size * kDistortionError * random.normal();
  return lens;
}

void simulate_imu(const Motion& motion, const Settings& settings, Sequence& sequence) {
  Random random(settings.seed, Stream::kImu);
  const auto draw = [&](double sigma) -> Vector3 { return (settings.noise ? sigma : 0) * random.normal3(); };
  const ImuNoise& noise = settings.imu_noise;
  const double root_interval = std::sqrt(to_seconds(kImuInterval));
  Vector3 gyroscope_bias = draw(kInitialGyroscopeBias);
  Vector3 accelerometer_bias = draw(kInitialAccelerometerBias);
  Vibration vibration(settings);
  for (Timestamp elapsed = 0; elapsed <= to_nanoseconds(motion.duration()); elapsed += kImuInterval) {
    const Kinematics truth = motion.at(to_seconds(elapsed));
    const Timestamp stamp = kFirstStamp + elapsed;
    sequence.states.push_back({stamp, truth.world_from_imu, truth.velocity, gyroscope_bias, accelerometer_bias});
    sequence.imu.push_back(
        {stamp, truth.angular_velocity + gyroscope_bias + draw(noise.gyroscope_noise_density / root_interval),
         truth.specific_force + accelerometer_bias + draw(noise.accelerometer_noise_density / root_interval)});
    vibration.disturb(sequence.imu.back(), truth.velocity.norm());
    gyroscope_bias += draw(noise.gyroscope_random_walk * root_interval);
    accelerometer_bias += draw(noise.accelerometer_random_walk * root_interval);
  }
}

}  // namespace orcvio::simulation
