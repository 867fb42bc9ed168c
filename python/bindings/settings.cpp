// The calibration and the options.

#include <algorithm>

#include "bindings.h"
#include "core/options.h"
#include "orcvio/calibration.h"

namespace orcvio::python {
namespace {

/// A path as a string, and a scalar of NumPy's as one of Python's.
py::object plain_value(const py::handle& given) {
  if (py::hasattr(given, "__fspath__")) return given.attr("__fspath__")();
  if (py::isinstance(given, py::module_::import("numpy").attr("generic"))) return given.attr("item")();
  return py::reinterpret_borrow<py::object>(given);
}

void set_option(const OptionField& field, const py::handle& given) {
  const auto assign = [&]<typename Value>(Value* value) {
    py::detail::make_caster<Value> caster;
    if (!caster.load(plain_value(given), std::is_same_v<Value, double>)) {
      throw InputError(py::str("{} is {!r}; expected {.__name__}")
                           .format(field.key, given, py::type::of(py::cast(*value)))
                           .template cast<std::string>());
    }
    *value = py::detail::cast_op<Value>(caster);
  };
  std::visit(assign, field.value);
  validate(field);
}

}  // namespace

Options options_from(const py::dict& values) {
  Options options;
  const std::vector<OptionField> fields = option_fields(options);
  for (const auto& [name, value] : values) {
    const std::string key = py::str(name);
    const auto field = std::ranges::find(fields, key, &OptionField::key);
    if (field == fields.end()) throw InputError("there is no option '" + key + "'; see default_options()");
    set_option(*field, value);
  }
  return options;
}

py::dict options_dict(Options options) {
  py::dict values;
  for (const OptionField& field : option_fields(options)) {
    values[py::str(field.key)] = std::visit([](const auto* value) { return py::cast(*value); }, field.value);
  }
  return values;
}

void bind_settings(py::module_& module) {
  py::enum_<LensModel>(module, "LensModel")
      .value("RADIAL_TANGENTIAL", LensModel::kRadialTangential)
      .value("EQUIDISTANT", LensModel::kEquidistant)
      .value("FIELD_OF_VIEW", LensModel::kFieldOfView)
      .value("DOUBLE_SPHERE", LensModel::kDoubleSphere)
      .value("EXTENDED_UNIFIED", LensModel::kExtendedUnified)
      .value("OMNIDIRECTIONAL", LensModel::kOmnidirectional);

  record<Lens>(module, "Lens")
      .def_readwrite("model", &Lens::model)
      .def_readwrite("width", &Lens::width)
      .def_readwrite("height", &Lens::height)
      .def_readwrite("focal_length", &Lens::focal_length)
      .def_readwrite("principal_point", &Lens::principal_point)
      .def_readwrite("coefficients", &Lens::coefficients)
      .def_readwrite("denominator", &Lens::denominator);

  record<ImuNoise>(module, "ImuNoise")
      .def_readwrite("gyroscope_noise_density", &ImuNoise::gyroscope_noise_density)
      .def_readwrite("gyroscope_random_walk", &ImuNoise::gyroscope_random_walk)
      .def_readwrite("accelerometer_noise_density", &ImuNoise::accelerometer_noise_density)
      .def_readwrite("accelerometer_random_walk", &ImuNoise::accelerometer_random_walk);

  record<ImuIntrinsics>(module, "ImuIntrinsics")
      .def_readwrite("accelerometer", &ImuIntrinsics::accelerometer)
      .def_readwrite("gyroscope", &ImuIntrinsics::gyroscope)
      .def_readwrite("force_sensitivity", &ImuIntrinsics::force_sensitivity);

  record<RigCamera>(module, "RigCamera")
      .def_readwrite("lens", &RigCamera::lens)
      .def_readwrite("imu_from_camera", &RigCamera::imu_from_camera)
      .def_readwrite("readout_time", &RigCamera::readout_time)
      .def_readwrite("image_topic", &RigCamera::image_topic)
      .def_readwrite("mask", &RigCamera::mask);

  auto calibration = record<Calibration>(module, "Calibration");
  calibration.def_readwrite("lens", &Calibration::lens)
      .def_readwrite("imu_from_camera", &Calibration::imu_from_camera)
      .def_readwrite("time_offset", &Calibration::time_offset)
      .def_readwrite("imu_noise", &Calibration::imu_noise)
      .def_readwrite("image_topic", &Calibration::image_topic)
      .def_readwrite("imu_topic", &Calibration::imu_topic)
      .def_readwrite("imu_intrinsics", &Calibration::imu_intrinsics)
      .def_readwrite("mask", &Calibration::mask)
      .def_readwrite("readout_time", &Calibration::readout_time)
      .def("camera_count", &Calibration::camera_count)
      .def("camera", &Calibration::camera, "index"_a)
      .def("set_camera", &Calibration::set_camera, "index"_a, "camera"_a);
  def_list(calibration, "other_cameras", &Calibration::other_cameras);

  module.def("default_options", [] { return options_dict({}); });
}

}  // namespace orcvio::python
