#include "io/kitti/tracklets.h"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "core/lie.h"
#include "io/limits.h"
#include "io/text/fields.h"
#include "io/text/line_reader.h"
#include "orcvio/error.h"

namespace orcvio {

std::vector<TrackletPose> read_tracklets(const std::filesystem::path& path) {
  const std::string text = read_text(path, limits::kDocumentBytes);
  const auto fault_at = [&](std::ptrdiff_t offset, const std::string& cause) {
    const auto end = text.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(text));
    return InputError(path, std::count(text.begin(), end, '\n') + 1, cause);
  };
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer(
      text.data(), text.size(), pugi::parse_default | pugi::parse_trim_pcdata, pugi::encoding_utf8);
  if (!parsed) throw fault_at(parsed.offset, fmt::format("not valid XML: {}", parsed.description()));
  const pugi::xml_node list = document.child("boost_serialization").child("tracklets");
  if (!list) throw InputError(path, "not KITTI's tracklets; expected <boost_serialization> with <tracklets> in it");
  const auto number = [&](const pugi::xml_node& parent, const char* name, double least = -1e6) {
    const double value = parse_number(parent.child_value(name)).value_or(NAN);
    if (value >= least && value <= 1e6) return value;
    throw fault_at(parent.offset_debug(), fmt::format("<{}> of this item is {}; expected a number from {} to 1000000",
                                                      name, in_quotes(parent.child_value(name)), least));
  };

  std::vector<TrackletPose> poses;
  TrackletPose label;
  for (const pugi::xml_node& tracklet : list.children("item")) {
    label.type = std::string_view(tracklet.child_value("objectType")).substr(0, 64);
    label.size = Vector3{number(tracklet, "l", 1e-3), number(tracklet, "w", 1e-3), number(tracklet, "h", 1e-3)};
    label.frame = static_cast<std::size_t>(number(tracklet, "first_frame", 0));
    for (const pugi::xml_node& pose : tracklet.child("poses").children("item")) {
      const Vector3 bottom{number(pose, "tx"), number(pose, "ty"), number(pose, "tz")};
      label.velodyne_from_object =
          make_pose(exp_so3({0, 0, number(pose, "rz")}), bottom + Vector3(0, 0, label.size.z() / 2));
      label.clear = number(pose, "truncation") == 0 && number(pose, "occlusion") <= 1;
      poses.push_back(label);
      ++label.frame;
    }
    ++label.tracklet;
  }
  return poses;
}

}  // namespace orcvio
