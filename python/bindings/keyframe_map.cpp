#include "orcvio/keyframe_map.h"

#include "bindings.h"
#include "orcvio/results.h"

namespace orcvio::python {
namespace {

py::tuple point_arrays(const KeyframeMap& map) {
  const std::vector<ColouredPoint> points = map.points();
  const NewArray<double> positions(py::make_tuple(points.size(), 3));
  const NewArray<std::uint8_t> colours(py::make_tuple(points.size(), 3));
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::copy_n(points[i].position.data(), 3, positions.data + 3 * i);
    std::copy_n(points[i].colour.data(), 3, colours.data + 3 * i);
  }
  return py::make_tuple(positions.array, colours.array);
}

}  // namespace

void bind_keyframe_map(py::module_& module) {
  record<KeyframeMap>(module, "KeyframeMap")
      .def("empty", &KeyframeMap::empty)
      .def("keyframes", [](const KeyframeMap& self) { return trajectory_arrays(self.keyframes()); })
      .def("points", &point_arrays)
      .def("objects", &KeyframeMap::objects, py::return_value_policy::copy)
      .def("calibration", &KeyframeMap::calibration, py::return_value_policy::copy);

  const py::call_guard<py::gil_scoped_release> without_gil;
  module.def("read_keyframe_map", &read_keyframe_map, "path"_a, without_gil)
      .def("write_keyframe_map", &write_keyframe_map, "path"_a, "map"_a, without_gil)
      .def(
          "write_points",
          [](const std::filesystem::path& path, const KeyframeMap& map) { write_points(path, map.points()); }, "path"_a,
          "map"_a, without_gil)
      .def("extend_keyframe_map", &extend_keyframe_map, "given"_a, "located"_a, without_gil)
      .def(
          "merge_keyframe_maps",
          [](const std::vector<KeyframeMap>& maps) {
            MergedKeyframeMap merged = merge_keyframe_maps(maps);
            return std::pair(std::move(merged.map), std::move(merged.merged_from_map));
          },
          "maps"_a, without_gil);
}

}  // namespace orcvio::python
