#include "io/detections/detections_csv.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "io/limits.h"
#include "io/text/fields.h"
#include "io/text/table.h"

namespace orcvio {
namespace {

constexpr std::size_t kNumbersPerKeypoint = 6;

std::vector<Keypoint> read_keypoints(const Table& table, int column) {
  const std::string text = table.text(column);
  const std::vector<std::string_view> words = split_words(text);
  std::vector<Keypoint> keypoints;
  for (std::size_t first = 0; first < words.size(); first += kNumbersPerKeypoint) {
    std::array<double, kNumbersPerKeypoint> values = {};
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = first + i < words.size() ? parse_number(words[first + i]).value_or(NAN) : NAN;
      if (!(std::abs(values[i]) < 1e9)) {
        table.fail("keypoints needs six numbers for each one: index u v variance_u covariance_uv variance_v");
      }
    }
    const auto [index, u, v, uu, uv, vv] = values;
    if (index < 0 || index != std::floor(index))
      table.fail(fmt::format("a keypoint's index is {}; expected 0, 1, ...", index));
    if (uu <= 0 || uu * vv <= uv * uv)
      table.fail(fmt::format("keypoint {}'s covariance is not positive definite", index));
    keypoints.push_back({static_cast<int>(index), {u, v}, Eigen::Matrix2d{{uu, uv}, {uv, vv}}});
  }
  return keypoints;
}

std::string csv_text(const std::string& text) {
  if (text.find_first_of(",;\"\t\n\r") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
  return quoted + '"';
}

std::string keypoints_text(const std::vector<Keypoint>& keypoints) {
  std::vector<std::string> texts;
  texts.reserve(keypoints.size());
  for (const Keypoint& point : keypoints) {
    texts.push_back(fmt::format("{} {} {} {} {} {}", point.index, point.pixel.x(), point.pixel.y(),
                                point.covariance(0, 0), point.covariance(0, 1), point.covariance(1, 1)));
  }
  return join(texts, " ");
}

}  // namespace

std::string add_detection(std::vector<Detection>& frame, Detection detection) {
  if (!is_utf8(detection.label)) return "the class's name is not UTF-8; save the file that holds it as UTF-8";
  const Box& box = detection.box;
  if (!(box.right >= box.left && box.bottom >= box.top)) {
    return fmt::format("the box runs from ({}, {}) to ({}, {}); expected left <= right and top <= bottom", box.left,
                       box.top, box.right, box.bottom);
  }
  if (std::max({-box.left, -box.top, box.right, box.bottom}) > 1e6) return "the box lies far outside any image";
  if (frame.size() == limits::kDetectionsPerFrame) {
    return fmt::format("the frame is over the limit of {} detections", limits::kDetectionsPerFrame);
  }
  frame.push_back(std::move(detection));
  return "";
}

DetectionsByStamp read_detections(const std::filesystem::path& path, ReadWarnings& warnings) {
  const TableFormat format{{stamp_column(),
                            {"class", "label class_name category name"},
                            {"score", "confidence conf"},
                            {"left", "x1 xmin"},
                            {"top", "y1 ymin"},
                            {"right", "x2 xmax"},
                            {"bottom", "y2 ymax"},
                            {"keypoints", "", true}},
                           1e-2};
  DetectionsByStamp detections;
  Table table(path, format);
  table.read_all(warnings, [&] {
    const Timestamp stamp = table.stamp();
    Detection detection{
        table.text(1), table.number(2), {table.number(3), table.number(4), table.number(5), table.number(6)}};
    if (table.has(7)) detection.keypoints = read_keypoints(table, 7);
    const std::string fault = add_detection(detections[stamp], std::move(detection));
    if (!fault.empty()) table.fail(fault);
  });
  return detections;
}

std::string detections_text(const DetectionsByStamp& detections) {
  bool with_keypoints = false;
  for (const auto& [stamp, frame] : detections) {
    for (const Detection& detection : frame) with_keypoints = with_keypoints || !detection.keypoints.empty();
  }
  std::string text =
      fmt::format("timestamp_ns,class,score,left,top,right,bottom{}\n", with_keypoints ? ",keypoints" : "");
  for (const auto& [stamp, frame] : detections) {
    for (const Detection& detection : frame) {
      const Box& box = detection.box;
      text +=
          fmt::format("{},{},{},{},{},{},{}{}\n", stamp, csv_text(detection.label), detection.score, box.left, box.top,
                      box.right, box.bottom, with_keypoints ? "," + keypoints_text(detection.keypoints) : "");
    }
  }
  return text;
}

void write_detections(const std::filesystem::path& path, const DetectionsByStamp& detections) {
  write_file(path, detections_text(detections));
}

}  // namespace orcvio
