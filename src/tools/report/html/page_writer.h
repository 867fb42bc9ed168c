#pragma once

// report.html is the viewer's page, followed by inert <script> elements that hold the data. viewer/src/data.ts reads
// them. Each section has a JSON element and a Base64 element for its arrays.

#include <span>

#include "io/text/json.h"
#include "orcvio/pose.h"
#include "tools/report/output_file.h"

namespace orcvio {

/// The page's zero of time and of place. Single precision is enough for what is measured from them.
struct PageOrigin {
  Timestamp stamp = 0;
  Eigen::Vector3d position = Eigen::Vector3d::Zero();

  [[nodiscard]] double seconds(Timestamp instant) const { return 1e-9 * static_cast<double>(instant - stamp); }
};

/// How the element with this id opens. Users' text cannot imitate it, as no `<` is left in that.
std::string element_opening(std::string_view id);
void write_json_element(OutputFile& file, std::string_view id, const Json& value);

/// Writes one section. Its arrays go straight to the file, so a large report takes no memory to write.
class PageSection {
 public:
  PageSection(OutputFile& file, std::string id);

  /// Returns the reference, [offset in bytes, count], by which the section's JSON names the array.
  template <typename Numbers>
  Json add(const Numbers& numbers) {
    const auto bytes = std::as_bytes(std::span(numbers));
    return {add_bytes({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()}), std::size(numbers)};
  }

  void finish(const Json& content);

 private:
  std::size_t add_bytes(std::span<const std::uint8_t> bytes);

  OutputFile& file_;
  std::string id_;
  std::size_t offset_ = 0;
  std::string text_;
};

}  // namespace orcvio
