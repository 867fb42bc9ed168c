#include "tools/diagnosis/motion_check.h"

#include <fmt/core.h>

#include "core/lie.h"
#include "io/text/fields.h"

namespace orcvio {
namespace {

/// A rival explanation is rejected only if it leaves this many times the best one's misfit.
constexpr double kClearlyWorse = 1.7;
/// The filter refines the calibration, and copes with errors below these.
constexpr double kTolerableRotation = 5 * kDegree;
constexpr double kTolerableDelay = 0.012;
constexpr double kWellKnownRotation = 1.5 * kDegree;

/// The transform in the layout and the direction that the setting's key stands for.
std::string extrinsics_text(const Pose& imu_from_camera, const std::string& key, const Rig& rig) {
  const Pose pose = key == "T_cam_imu" ? imu_from_camera.inverse()
                    : key == "T_BS"    ? rig.body_from_imu * imu_from_camera
                                       : imu_from_camera;
  const int size = key == "extrinsicRotation" ? 3 : 4;
  const bool nested = key == "T_cam_imu" || key == "T_imu_cam";
  std::vector<std::string> rows;
  for (int row = 0; row < size; ++row) {
    std::vector<std::string> numbers(size);
    for (int column = 0; column < size; ++column) numbers[column] = fmt::format("{:.6f}", pose.matrix()(row, column));
    rows.push_back(nested ? "[" + join(numbers) + "]" : join(numbers));
  }
  return fmt::format("{}{} to [{}]", key, nested ? "" : "'s data", join(rows));
}

std::string misfit_change(double before, double after) {
  return fmt::format("the gyroscope's rates differ from the image's by {:.1f} deg/s, and by {:.1f}", before / kDegree,
                     after / kDegree);
}

/// Whether the accelerometer has the sky towards the bottom of the frames.
bool seems_upside_down(std::span<const Clip> clips, const Matrix3& imu_from_camera) {
  Vector3 up = Vector3::Zero();
  for (const Clip& clip : clips) {
    for (const ImuSample& sample : clip.imu()) up += sample.specific_force;
  }
  return imu_from_camera.col(1).dot(up) > std::cos(45 * kDegree) * up.norm();
}

}  // namespace

MotionCheck::MotionCheck(std::span<const Clip> clips, const Calibration& calibration)
    : declared_(calibration.imu_from_camera.linear()),
      fit_(fit_gyroscope(clips, declared_).value_or(GyroscopeFit())),
      upside_down_(seems_upside_down(clips, declared_)) {
  if (!explained()) return;
  // What was declared is more exact than the fit, unless it is wrong.
  GyroscopeModel model = fit_.best;
  if (!wrongly_rotated()) model.imu_from_camera = declared_;
  votes_ = compare_paths(clips, model, calibration.imu_from_camera.translation());
}

bool MotionCheck::explained() const {
  constexpr double kLeastSpread = 0.02;
  return fit_.spread.norm() > std::max(kLeastSpread, 3 * fit_.best.misfit);
}

double MotionCheck::rotation_error() const { return log_so3(declared_.transpose() * fit_.best.imu_from_camera).norm(); }

double MotionCheck::rotation_uncertainty() const {
  return fit_.best.misfit / (fit_.spread.tail<2>().norm() * std::sqrt(fit_.turns) + 1e-12);
}

bool MotionCheck::wrongly_rotated() const {
  return rotation_error() > kTolerableRotation && fit_.misfit_as_declared > kClearlyWorse * fit_.best.misfit;
}

bool MotionCheck::delayed() const {
  return std::abs(fit_.best.delay) > kTolerableDelay && fit_.misfit_undelayed > kClearlyWorse * fit_.best.misfit;
}

bool MotionCheck::conclusive() const {
  return explained() && rotation_uncertainty() < kWellKnownRotation &&
         (votes_.alike >= 2 + 2 * votes_.opposite || votes_.opposite >= 3 + 3 * votes_.alike);
}

std::optional<Finding> MotionCheck::scale_finding(const Subject& subject) const {
  // A camera at rest explains nothing, but then a bias of a few deg/s, read as rad/s, stands out.
  const bool spins_unseen = fit_.typical_reading > std::max(1.0, 25 * fit_.typical_seen_rate);
  const double scale = explained() ? fit_.best.scale : fit_.typical_reading / (fit_.typical_seen_rate + 1e-9);
  if (explained() ? std::abs(std::log(scale)) < std::log(1.3) : !spins_unseen) return std::nullopt;
  const std::string evidence = fmt::format("the gyroscope reads {:.3g} times the rotation that the image shows", scale);
  if (!explained() || std::abs(scale * kDegree - 1) < 0.25) {
    return Finding{"the angular rates seem to be in deg/s", evidence,
                   fmt::format("multiply those in {} by 0.0174533 to get rad/s", subject.imu_name)};
  }
  return Finding{"the angular rates have the wrong scale", evidence,
                 fmt::format("check the units and the range setting behind {}, and the focal length in {}",
                             subject.imu_name, subject.setting("intrinsics", "intrinsics").place)};
}

Finding MotionCheck::rotation_finding(const Subject& subject) const {
  const Setting setting = subject.setting("extrinsics", "T_cam_imu");
  Pose better = subject.calibration.imu_from_camera;
  if (fit_.misfit_inverted < 1.3 * fit_.best.misfit ||
      log_so3(declared_ * fit_.best.imu_from_camera).norm() < std::min(kTolerableRotation, rotation_error() / 4)) {
    return {"the extrinsics are inverted",
            misfit_change(fit_.misfit_as_declared, fit_.misfit_inverted) + " with the inverse of " + setting.key,
            fmt::format("in {}, set {}", setting.place, extrinsics_text(better.inverse(), setting.key, subject.rig))};
  }
  better.linear() = fit_.best.imu_from_camera;
  const bool certain = rotation_uncertainty() < 2 * kWellKnownRotation;
  return {"the extrinsics are wrongly rotated",
          fmt::format("{} once the camera is turned by {:.0f} degrees",
                      misfit_change(fit_.misfit_as_declared, fit_.best.misfit), rotation_error() / kDegree),
          fmt::format("in {}, set {}{}", setting.place, extrinsics_text(better, setting.key, subject.rig),
                      certain ? "" : " (roughly: a recording that turns about every axis would tell more)")};
}

Finding MotionCheck::delay_finding(const Subject& subject) const {
  const Setting setting = subject.setting("time_offset", "timeshift_cam_imu");
  return {"the time offset is wrong",
          fmt::format("{} once the frames' stamps are moved by {:+.0f} ms",
                      misfit_change(fit_.misfit_undelayed, fit_.best.misfit), 1e3 * fit_.best.delay),
          fmt::format("in {}, set {}: {:.3f}", setting.place, setting.key,
                      subject.calibration.time_offset + fit_.best.delay)};
}

std::vector<Finding> MotionCheck::findings(const Subject& subject) const {
  constexpr double kBriskSpread = 0.1;
  constexpr std::size_t kManyTurns = 100;
  if (fit_.spread.norm() > 3 * fit_.misfit_mirrored && fit_.best.misfit > 2 * fit_.misfit_mirrored) {
    return {{"the gyroscope's axes are left-handed",
             misfit_change(fit_.best.misfit, fit_.misfit_mirrored) + " in a mirror",
             fmt::format("one axis or all three are negated in {}, or two are swapped", subject.imu_name)}};
  }
  std::vector<Finding> findings;
  if (std::optional<Finding> finding = scale_finding(subject)) findings.push_back(std::move(*finding));
  if (explained() && wrongly_rotated()) findings.push_back(rotation_finding(subject));
  if (explained() && delayed()) findings.push_back(delay_finding(subject));
  if (votes_.opposite >= 2 + 3 * votes_.alike) {
    findings.push_back({"the accelerations are negated",
                        fmt::format("in {} of {} stretches the accelerometer moves against the camera", votes_.opposite,
                                    votes_.opposite + votes_.alike),
                        fmt::format("negate those in {}: at rest, they must point up", subject.imu_name)});
  }
  if (fit_.turns >= kManyTurns && fit_.spread.norm() > kBriskSpread && fit_.spread.norm() < 2 * fit_.best.misfit) {
    findings.push_back({"the gyroscope does not match the images",
                        fmt::format("no rotation, scale or time offset within {} ms makes their turns agree",
                                    kLongestDelay / 1'000'000),
                        fmt::format("check that {} and {} are of one rigid rig and on one clock", subject.frames_name,
                                    subject.imu_name)});
  }
  return findings;
}

std::string MotionCheck::overview() const {
  if (!explained()) return "not verified: no turning that the camera and the gyroscope both show";
  const std::string rotation =
      rotation_uncertainty() < 2 * kWellKnownRotation
          ? fmt::format("rotation {:.1f} deg from the calibration's", rotation_error() / kDegree)
          : "rotation not verified (too little turning about a second axis)";
  const char* sign = votes_.alike >= 2 + 2 * votes_.opposite   ? "right"
                     : votes_.opposite >= 2 + 3 * votes_.alike ? "wrong"
                     : upside_down_ ? "not verified, and wrong unless the frames are upside down"
                                    : "not verified";
  return fmt::format("time offset {:+.0f} ms, {}, gyroscope scale {:.2f}, accelerometer sign {}", 1e3 * fit_.best.delay,
                     rotation, fit_.best.scale, sign);
}

}  // namespace orcvio
