#include "io/calibration/rig_yaml.h"

#include <fmt/core.h>

#include <algorithm>

#include "io/text/fields.h"
#include "orcvio/error.h"
#include "sensors/lens.h"

namespace orcvio {
namespace {

void read_distortion(const Yaml& camera, Lens& lens) {
  const char* key = camera.has("distortion_coefficients") ? "distortion_coefficients" : "distortion_coeffs";
  if (!camera.has("distortion_model") && !camera.has(key)) return;
  const Yaml model = camera["distortion_model"];
  const std::string name = lower_case(model.text());
  const bool omni = lens.model == LensModel::kOmnidirectional;
  std::vector<double> coefficients;
  if (is_one_of(name, "radtan radial-tangential radial_tangential plumb_bob")) {
    coefficients = camera[key].numbers(4, omni ? 4 : 5);
  } else if (!omni && is_one_of(name, "equidistant equi fisheye kannala-brandt kannala_brandt kb4")) {
    lens.model = LensModel::kEquidistant;
    coefficients = camera[key].numbers(4, 4);
  } else if (!omni && name == "fov") {
    lens.model = LensModel::kFieldOfView;
    coefficients = camera[key].numbers(1, 1);
  } else if (name != "none") {
    model.fail(fmt::format("distortion_model is {}; expected {}", in_quotes(name),
                           omni ? "radtan or none" : "radtan, equidistant, fov or none"));
  }
  std::copy(coefficients.begin(), coefficients.end(), lens.coefficients.begin());
}

Lens validated_lens(const Lens& lens, const Yaml& intrinsics) {
  Calibration calibration;
  calibration.lens = lens;
  try {
    validate(calibration);
  } catch (const InputError& error) {
    intrinsics.fail(error.what());
  }
  return lens;
}

}  // namespace

Lens read_kalibr_lens(const Yaml& camera) {
  Lens lens;
  const std::string model = camera.has("camera_model") ? lower_case(camera["camera_model"].text()) : "pinhole";
  // The unified models put their own parameters before the focal lengths.
  const std::size_t extra = model == "pinhole" ? 0 : model == "omni" ? 1 : 2;
  if (!is_one_of(model, "pinhole omni ds eucm")) {
    camera["camera_model"].fail(
        fmt::format("camera_model is {}; expected pinhole, omni, ds or eucm", in_quotes(model)));
  }
  const std::vector<double> intrinsics = camera["intrinsics"].numbers(4 + extra, 4 + extra);
  lens.focal_length = {intrinsics[extra], intrinsics[extra + 1]};
  lens.principal_point = {intrinsics[extra + 2], intrinsics[extra + 3]};
  if (extra == 2) {
    lens.model = model == "ds" ? LensModel::kDoubleSphere : LensModel::kExtendedUnified;
    lens.coefficients = {intrinsics[0], intrinsics[1]};
  } else if (extra == 1) {
    lens.model = LensModel::kOmnidirectional;
    lens.coefficients[4] = intrinsics[0];
  }
  if (extra < 2) read_distortion(camera, lens);

  const std::vector<double> size = camera["resolution"].numbers(2, 2);
  if (std::min(size[0], size[1]) < 16 || std::max(size[0], size[1]) > 16384) {
    camera["resolution"].fail(
        fmt::format("resolution is {} x {}; expected 16 to 16384 pixels a side", size[0], size[1]));
  }
  lens.width = static_cast<int>(size[0]);
  lens.height = static_cast<int>(size[1]);
  return validated_lens(lens, camera["intrinsics"]);
}

Lens read_vins_lens(const Yaml& camera) {
  const std::string model = lower_case(camera["model_type"].text());
  if (!is_one_of(model, "pinhole mei kannala_brandt")) {
    camera["model_type"].fail(
        fmt::format("model_type is {}; expected PINHOLE, MEI or KANNALA_BRANDT", in_quotes(model)));
  }
  const Yaml projection = camera["projection_parameters"];
  const auto pair = [&](const char* x, const char* y) {
    return Vector2(projection[x].number(), projection[y].number());
  };
  Lens lens{LensModel::kRadialTangential, camera["image_width"].integer(), camera["image_height"].integer()};
  const bool pinhole = model == "pinhole";
  lens.focal_length = pinhole ? pair("fx", "fy") : model == "mei" ? pair("gamma1", "gamma2") : pair("mu", "mv");
  lens.principal_point = pinhole ? pair("cx", "cy") : pair("u0", "v0");
  if (model == "kannala_brandt") {
    lens.model = LensModel::kEquidistant;
    for (int i = 0; i < 4; ++i) lens.coefficients[i] = projection[fmt::format("k{}", i + 2)].number();
    return validated_lens(lens, projection);
  }
  const Yaml distortion = camera["distortion_parameters"];
  lens.coefficients = {distortion["k1"].number(), distortion["k2"].number(), distortion["p1"].number(),
                       distortion["p2"].number()};
  if (!pinhole) {
    lens.model = LensModel::kOmnidirectional;
    lens.coefficients[4] = camera["mirror_parameters"]["xi"].number();
  }
  return validated_lens(lens, projection);
}

}  // namespace orcvio
