#include "io/calibration/camera_info.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/lie.h"
#include "io/calibration/dialects.h"
#include "io/calibration/rig_keys.h"
#include "io/limits.h"
#include "io/text/fields.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

/// The region of interest is in unbinned pixels. The principal point is scaled as ROS's image_geometry scales it.
Lens binned_pinhole(const CameraInfo& info, const Vector2& focal_length, const Vector2& principal_point) {
  const Vector2 binning(std::max(info.binning[0], 1U), std::max(info.binning[1], 1U));
  const auto [left, top, height, width] = info.region;
  const bool whole = width == 0 || height == 0;
  const Vector2 size = Vector2(whole ? info.width : width, whole ? info.height : height).cwiseQuotient(binning);
  const Eigen::Vector2i pixels = size.cwiseMin(2.0 * limits::kImageSide).cast<int>();
  return {LensModel::kRadialTangential, pixels.x(), pixels.y(), focal_length.cwiseQuotient(binning),
          (principal_point - Vector2(left, top)).cwiseQuotient(binning)};
}

/// RealSense's own recordings name the models after their authors.
Distortion camera_info_distortion(const CameraInfo& info, const std::string& place, Rig& rig) {
  std::string model = lower_case(info.distortion_model);
  std::ranges::replace(model, ' ', '_');
  std::vector<double> d = info.distortion;
  while (!d.empty() && d.back() == 0) d.pop_back();
  if (is_one_of(model, "equidistant fisheye kannala_brandt4") && d.size() <= 4) {
    d.resize(4);
    return {LensModel::kEquidistant, {d[0], d[1], d[2], d[3]}};
  }
  if (d.empty()) return {};
  if (is_one_of(model, "modified_brown_conrady inverse_brown_conrady")) {
    rig.warnings.insert(
        fmt::format("{}: {} is read as plumb_bob, which is only close to it", place, in_quotes(info.distortion_model)));
  } else if (!is_one_of(model, "plumb_bob rational_polynomial brown_conrady")) {
    throw InputError(place, fmt::format("the distortion model is {} with {} coefficients; expected plumb_bob, "
                                        "rational_polynomial, or equidistant with 4",
                                        in_quotes(info.distortion_model), d.size()));
  }
  if (d.size() > 8) {
    rig.warnings.insert(place +
                        ": the distortion coefficients after the eighth are not applied: a thin prism and a tilted "
                        "sensor are not modelled");
  }
  return opencv_distortion(d);
}

template <std::size_t Count>
void read_optional_matrix(const Yaml& file, const char* key, std::array<double, Count>& matrix) {
  if (file.has(key)) std::ranges::copy(file[key].numbers(Count, Count), matrix.begin());
}

std::uint32_t pixels_or_zero(const Yaml& map, const char* key) {
  return map.has(key) ? std::max(map[key].integer(), 0) : 0;
}

}  // namespace

std::optional<Rectification> rectification_of(const CameraInfo& info) {
  const std::array<double, 12>& p = info.projection;
  if (!(p[0] > 0)) return std::nullopt;
  // A single camera may leave R at zero.
  const Matrix3 turn = Matrix3(info.rectification.data()).transpose();
  const bool turns = (turn.transpose() * turn).isIdentity(0.02) && turn.determinant() > 0;
  return Rectification{binned_pinhole(info, {p[0], p[5]}, {p[2], p[6]}),
                       make_pose(turns ? orthonormalised(turn) : Matrix3::Identity(), Vector3::Zero())};
}

Rig rig_of(const CameraInfo& info, const std::string& place) {
  const std::array<double, 9>& k = info.camera_matrix;
  if (!(k[0] > 0)) throw InputError(place, "the camera is not calibrated: its focal length is not positive");
  Rig rig;
  rig.files = {place};
  rig.set_lens(binned_pinhole(info, {k[0], k[4]}, {k[2], k[5]}));
  rig.distortion = camera_info_distortion(info, place, rig);
  rig.rectification = rectification_of(info);
  if (k[1] != 0) rig.warnings.insert(fmt::format("{}: the camera matrix's skew of {} is not applied", place, k[1]));
  return rig;
}

CameraInfo fitted_to_frames(CameraInfo info, const Eigen::Vector2i& frame_size) {
  if (frame_size == Eigen::Vector2i(static_cast<int>(info.width), static_cast<int>(info.height))) {
    info.binning = {};
    info.region = {};
  }
  return info;
}

Rig rig_of_frames(const CameraInfo& info, const std::string& place, bool rectified) {
  if (!rectified) return rig_of(info, place);
  const std::optional<Rectification> rectification = rectification_of(info);
  Rig rig = rectification ? Rig() : rig_of(info, place);
  if (rectification) rig.set_lens(rectification->lens);
  if (rig.distortion != Distortion()) throw InputError(place, "has no P, which the rectified frames need");
  rig.files = {place};
  return rig;
}

bool has_baseline(const CameraInfo& info) { return info.projection[3] != 0 || info.projection[7] != 0; }

Pose frame_from_camera(const CameraInfo& info, bool rectified, const std::optional<Rectification>& first) {
  const std::optional<Rectification> rectification = rectification_of(info);
  if (!rectification) return Pose::Identity();
  Pose pose = rectified ? rectification->rectified_from_raw.inverse() : Pose::Identity();
  if (!first || !has_baseline(info)) return pose;
  const std::array<double, 12>& p = info.projection;
  const Pose baseline = make_pose(Matrix3::Identity(), {-p[3] / p[0], -p[7] / p[5], 0});
  return first->rectified_from_raw.inverse() * baseline * rectification->rectified_from_raw * pose;
}

void read_camera_info_file(const Yaml& file, int /*camera*/, Rig& rig) {
  constexpr std::size_t kMostCoefficients = 14;
  read_resolution(file["image_width"], file["image_height"], rig);
  CameraInfo info;
  info.width = pixels_or_zero(file, "image_width");
  info.height = pixels_or_zero(file, "image_height");
  // OpenCV's sample names no model, and flags a fisheye.
  info.distortion_model = file.has("distortion_model")               ? file["distortion_model"].text()
                          : number_or(file, "fisheye_model", 0) != 0 ? "equidistant"
                                                                     : "plumb_bob";
  info.distortion = file["distortion_coefficients"].numbers(0, kMostCoefficients);
  read_optional_matrix(file, "camera_matrix", info.camera_matrix);
  read_optional_matrix(file, "rectification_matrix", info.rectification);
  read_optional_matrix(file, "projection_matrix", info.projection);
  info.binning = {pixels_or_zero(file, "binning_x"), pixels_or_zero(file, "binning_y")};
  if (file.has("roi")) {
    const Yaml roi = file["roi"];
    info.region = {pixels_or_zero(roi, "x_offset"), pixels_or_zero(roi, "y_offset"), pixels_or_zero(roi, "height"),
                   pixels_or_zero(roi, "width")};
  }
  const Rig described = rig_of(info, noted(file["camera_matrix"], "intrinsics", rig).place());
  rig.resolution = described.resolution;
  rig.intrinsics = described.intrinsics;
  rig.distortion = described.distortion;
  rig.rectification = described.rectification;
  rig.warnings.insert(described.warnings.begin(), described.warnings.end());
}

}  // namespace orcvio
