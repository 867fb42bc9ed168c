// Recordings, calibration and results as files.

#include "bindings.h"
#include "orcvio/image_io.h"
#include "orcvio/recording.h"
#include "orcvio/results.h"

namespace orcvio::python {
namespace {

using Path = std::filesystem::path;
using OptionalPath = std::optional<Path>;
using OneOrMorePaths = std::variant<Path, std::vector<Path>>;

std::vector<Path> path_list(const OneOrMorePaths& paths) {
  const Path* one = std::get_if<Path>(&paths);
  return one != nullptr ? std::vector{*one} : std::get<std::vector<Path>>(paths);
}

std::unique_ptr<Guarded<Recording>> open_recording(const Path& input, const OneOrMorePaths& calibration,
                                                   std::optional<int> camera, const std::string& image_topic,
                                                   const std::string& imu_topic, const std::string& accelerometer_topic,
                                                   const OptionalPath& imu, const OptionalPath& frame_stamps,
                                                   const OptionalPath& detections, const OptionalPath& detection_labels,
                                                   const OptionalPath& poses, const OneOrMorePaths& masks,
                                                   const std::vector<std::string>& other_image_topics) {
  const RecordingOptions options = {.calibration = path_list(calibration),
                                    .camera = camera,
                                    .image_topic = image_topic,
                                    .imu_topic = imu_topic,
                                    .accelerometer_topic = accelerometer_topic,
                                    .imu = imu.value_or(""),
                                    .frame_stamps = frame_stamps.value_or(""),
                                    .detections = detections.value_or(""),
                                    .detection_labels = detection_labels.value_or(""),
                                    .poses = poses.value_or(""),
                                    .masks = path_list(masks),
                                    .other_image_topics = other_image_topics};
  const py::gil_scoped_release release;
  return std::make_unique<Guarded<Recording>>(Recording(input, options));
}

void bind_recording(py::module_& module) {
  py::class_<Step>(module, "Step")
      .def_readonly("imu", &Step::imu)
      .def_readonly("frame", &Step::frame)
      .def_readonly("detections", &Step::detections)
      .def_readonly("world_from_imu", &Step::world_from_imu);

  const py::none none;
  py::class_<Guarded<Recording>>(module, "Recording")
      .def(py::init(&open_recording), "input"_a, py::kw_only(), "calibration"_a = py::tuple(), "camera"_a = none,
           "image_topic"_a = "", "imu_topic"_a = "", "accelerometer_topic"_a = "", "imu"_a = none,
           "frame_stamps"_a = none, "detections"_a = none, "detection_labels"_a = none, "poses"_a = none,
           "masks"_a = py::tuple(), "other_image_topics"_a = py::tuple())
      .def("__iter__", [](py::object self) { return self; })
      .def("__next__",
           [](Guarded<Recording>& self) {
             std::optional<Step> step = guarded(&Recording::next)(self);
             if (!step) throw py::stop_iteration();
             return std::move(*step);
           })
      .def("calibration", guarded(&Recording::calibration))
      .def("progress", guarded(&Recording::progress))
      .def("warnings", guarded(&Recording::warnings))
      .def("true_state", guarded(&Recording::true_state), "frame_stamp"_a);
}

void issue_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    if (PyErr_WarnFormat(PyExc_UserWarning, 1, "%s", warning.c_str()) != 0) throw py::error_already_set();
  }
}

Calibration read_calibration_and_warn(const OneOrMorePaths& paths, int camera) {
  std::vector<std::string> warnings;
  Calibration calibration = read_calibration(path_list(paths), camera, warnings);
  issue_warnings(warnings);
  return calibration;
}

Calibration read_rig_calibration_and_warn(const OneOrMorePaths& paths) {
  std::vector<std::string> warnings;
  Calibration calibration = read_rig_calibration(path_list(paths), warnings);
  issue_warnings(warnings);
  return calibration;
}

void write_arrays(const Path& path, const std::vector<Timestamp>& stamps, const std::vector<Pose>& poses,
                  TrajectoryFormat format) {
  if (stamps.size() != poses.size()) throw InputError("there must be as many stamps as poses");
  std::vector<StampedPose> trajectory(stamps.size());
  for (std::size_t i = 0; i < stamps.size(); ++i) trajectory[i] = {stamps[i], poses[i]};
  write_trajectory(path, trajectory, format);
}

}  // namespace

py::tuple trajectory_arrays(const std::vector<StampedPose>& trajectory) {
  const py::ssize_t count = std::ssize(trajectory);
  const NewArray<Timestamp> stamps(py::make_tuple(count));
  const NewArray<double> poses(py::make_tuple(count, 4, 4));
  for (py::ssize_t i = 0; i < count; ++i) {
    stamps.data[i] = trajectory[i].stamp;
    RowMajorView(poses.data + 16 * i, 4, 4) = trajectory[i].pose.matrix();
  }
  return py::make_tuple(stamps.array, poses.array);
}

void bind_files(py::module_& module) {
  bind_recording(module);
  py::enum_<TrajectoryFormat>(module, "TrajectoryFormat")
      .value("TUM", TrajectoryFormat::kTum)
      .value("KITTI", TrajectoryFormat::kKitti)
      .value("EUROC", TrajectoryFormat::kEuroc);

  const py::call_guard<py::gil_scoped_release> without_gil;
  module.def("read_calibration", &read_calibration_and_warn, "path"_a, "camera"_a = 0)
      .def("read_rig_calibration", &read_rig_calibration_and_warn, "path"_a)
      .def(
          "read_options", [](const Path& path) { return options_dict(read_options(path)); }, "path"_a)
      .def("read_image", &read_image, "path"_a, without_gil)
      .def(
          "read_trajectory", [](const Path& path) { return trajectory_arrays(read_trajectory(path)); }, "path"_a)
      .def("write_trajectory", &write_arrays, "path"_a, "stamps"_a, "poses"_a, "format"_a = TrajectoryFormat::kTum,
           without_gil)
      .def("read_objects", &read_objects, "path"_a, without_gil)
      .def("write_objects", &write_objects, "path"_a, "objects"_a, without_gil);
}

}  // namespace orcvio::python
