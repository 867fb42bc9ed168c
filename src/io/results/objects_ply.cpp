#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/results/objects_file.h"

namespace orcvio {
namespace {

constexpr std::array<std::array<int, 3>, 6> kPlyColours = {
    {{0, 114, 178}, {230, 159, 0}, {0, 158, 115}, {204, 121, 167}, {213, 94, 0}, {86, 180, 233}}};

/// Anticlockwise from outside. Bits 0, 1 and 2 of a corner's number are its sides in x, y and z.
constexpr std::array<std::array<int, 4>, 6> kBoxFaces = {
    {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};

std::string box_vertices(const Object& object, const std::array<int, 3>& colour) {
  std::string text;
  for (int corner = 0; corner < 8; ++corner) {
    const Eigen::Vector3d side((corner & 1) - 0.5, (corner >> 1 & 1) - 0.5, (corner >> 2) - 0.5);
    const Eigen::Vector3d point = object.world_from_object * side.cwiseProduct(object.size);
    const auto shade = [&](int channel) { return side.x() > 0 ? (colour[channel] + 255) / 2 : colour[channel]; };
    text +=
        fmt::format("{:.4f} {:.4f} {:.4f} {} {} {}\n", point.x(), point.y(), point.z(), shade(0), shade(1), shade(2));
  }
  return text;
}

}  // namespace

std::string objects_ply(const std::vector<Object>& objects) {
  std::string text = fmt::format(
      "ply\nformat ascii 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\n"
      "element face {}\nproperty list uchar int vertex_indices\nend_header\n",
      8 * objects.size(), 12 * objects.size());
  std::vector<std::string> classes;
  for (const Object& object : objects) {
    const std::size_t index = std::find(classes.begin(), classes.end(), object.class_name) - classes.begin();
    if (index == classes.size()) classes.push_back(object.class_name);
    text += box_vertices(object, kPlyColours[index % kPlyColours.size()]);
  }
  for (std::size_t first = 0; first < 8 * objects.size(); first += 8) {
    for (const auto& [a, b, c, d] : kBoxFaces) {
      text += fmt::format("3 {0} {1} {2}\n3 {0} {2} {3}\n", first + a, first + b, first + c, first + d);
    }
  }
  return text;
}

}  // namespace orcvio
