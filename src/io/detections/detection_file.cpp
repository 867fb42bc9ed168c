#include "io/detections/detection_file.h"

namespace orcvio {
namespace {

template <typename Map>
std::vector<Detection> take_from(Map& map, typename Map::iterator entry) {
  return entry == map.end() ? std::vector<Detection>() : std::move(map.extract(entry).mapped());
}

}  // namespace

std::vector<Detection> DetectionFile::take(Timestamp stamp, std::int64_t index, const std::string& name) {
  constexpr Timestamp kTolerance = 1'000'000;
  if (!by_index.empty()) return take_from(by_index, by_index.find(index));
  if (!by_name.empty()) return take_from(by_name, by_name.find(name));
  const auto near = by_stamp.lower_bound(stamp - kTolerance);
  return take_from(by_stamp, near != by_stamp.end() && near->first <= stamp + kTolerance ? near : by_stamp.end());
}

DetectionFile read_detection_file(const std::filesystem::path& path, const std::filesystem::path& /*labels*/,
                                  const Lens& /*lens*/) {
  return {read_detections(path), {}, {}};
}

}  // namespace orcvio
