#include "orcvio/estimator.h"

#include "bindings.h"
#include "orcvio/detector.h"
#include "orcvio/keyframe_map.h"
#include "orcvio/maps.h"

namespace orcvio::python {
namespace {

/// The methods that change nothing.
template <typename Held>
py::class_<Guarded<Held>> bind_readings(py::module_& module, const char* name) {
  return py::class_<Guarded<Held>>(module, name)
      .def("predict", guarded<Held>(&Estimator::predict))
      .def("objects", guarded<Held>(&Estimator::objects))
      .def("trajectory",
           [](Guarded<Held>& self) { return trajectory_arrays(guarded<Held>(&Estimator::trajectory)(self)); })
      .def("keyframe_map", guarded<Held>(&Estimator::keyframe_map))
      .def("loops", guarded<Held>(&Estimator::loops))
      .def("calibration", guarded<Held>(&Estimator::calibration))
      .def("features", guarded<Held>(&Estimator::features))
      .def("features_in", guarded<Held>(&Estimator::features_in), "camera"_a)
      .def("detections", guarded<Held>(&Estimator::detections))
      .def("warnings", guarded<Held>(&Estimator::warnings))
      .def("notes", guarded<Held>(&Estimator::notes))
      .def("statistics", guarded<Held>(&Estimator::statistics));
}

void finish_estimator(Guarded<Estimator>& self, const py::object& on_progress) {
  finish_with_progress(
      [&](const ProgressCallback& report) { self.use([&](Estimator& estimator) { estimator.finish(report); }); },
      on_progress);
}

}  // namespace

void finish_with_progress(const std::function<void(const ProgressCallback&)>& finish, const py::object& on_progress) {
  std::exception_ptr failure;
  const ProgressCallback report = [&](double share) {
    const py::gil_scoped_acquire acquire;
    if (failure) return false;
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (on_progress.is_none()) return true;
      const py::object answer = on_progress(share);
      return answer.is_none() || static_cast<bool>(py::bool_(answer));
    } catch (...) {
      failure = std::current_exception();
      return false;
    }
  };
  finish(report);
  if (failure) std::rethrow_exception(failure);
}

void bind_estimator(py::module_& module) {
  bind_readings<EstimatorView>(module, "EstimatorView");
  bind_readings<Estimator>(module, "Estimator")
      .def(py::init([](const Calibration& calibration, const py::dict& options) {
             return std::make_unique<Guarded<Estimator>>(Estimator(calibration, options_from(options)));
           }),
           "calibration"_a, "options"_a = py::dict())
      .def("start_from", guarded(&Estimator::start_from), "state"_a)
      .def("use_map", guarded(&Estimator::use_map), "map"_a)
      .def("use_keyframe_map", guarded(&Estimator::use_keyframe_map), "map"_a)
      .def("add_imu", guarded(&Estimator::add_imu), "sample"_a)
      .def("add_frame", guarded(&Estimator::add_frame), "frame"_a, "detections"_a = py::tuple())
      .def("add_posed_frame", guarded(&Estimator::add_posed_frame), "frame"_a, "world_from_imu"_a,
           "detections"_a = py::tuple())
      .def("add_detections", guarded(&Estimator::add_detections), "frame_stamp"_a, "detections"_a)
      .def("finish", &finish_estimator, "on_progress"_a = py::none());

  py::class_<Guarded<Detector>>(module, "Detector")
      .def(py::init([](const std::filesystem::path& model, const std::vector<std::string>& labels) {
             return std::make_unique<Guarded<Detector>>(Detector(model, labels));
           }),
           "model"_a, "labels"_a = py::tuple())
      .def("detect", guarded(&Detector::detect), "image"_a)
      .def("labels", guarded(&Detector::labels));

  py::class_<DetectionSchedule>(module, "DetectionSchedule")
      .def(py::init<double>(), "interval"_a = DetectionSchedule::kDefaultInterval)
      .def("is_due", &DetectionSchedule::is_due, "frame"_a);

  module.def(
      "merge_maps",
      [](const std::vector<std::vector<Object>>& maps) {
        MergedMap merged = merge_maps(maps);
        return std::pair(std::move(merged.objects), std::move(merged.merged_from_map));
      },
      "maps"_a, py::call_guard<py::gil_scoped_release>());
}

}  // namespace orcvio::python

PYBIND11_MODULE(_core, module) {
  using namespace orcvio::python;
  module.attr("__version__") = ORCVIO_VERSION;
  py::register_exception<orcvio::InputError>(module, "InputError", PyExc_ValueError);
  bind_pixels(module);
  bind_measurements(module);
  bind_settings(module);
  bind_results(module);
  bind_keyframe_map(module);
  bind_estimator(module);
  bind_live_estimator(module);
  bind_files(module);
}
