#include "io/detections/class_names.h"

#include "core/coco.h"
#include "io/limits.h"
#include "io/text/fields.h"
#include "io/text/line_reader.h"
#include "orcvio/error.h"

namespace orcvio {

std::vector<std::string> read_class_names(const std::filesystem::path& path) {
  std::vector<std::string> names;
  LineReader lines(path, limits::kNameBytes);
  lines.file().limit_size(limits::kYamlBytes);
  while (const std::optional<std::string_view> line = lines.next()) {
    if (!trim(*line).empty()) names.emplace_back(trim(*line));
  }
  if (names.empty()) throw InputError(path, "holds no names; expected one class a line");
  return names;
}

std::vector<std::string> coco_class_names() { return {kCocoLabels.begin(), kCocoLabels.end()}; }

std::vector<std::string> coco_category_names() {
  std::vector<std::string> names = coco_class_names();
  for (const int unused : {12, 26, 29, 30, 45, 66, 68, 69, 71, 83}) names.emplace(names.begin() + unused - 1);
  return names;
}

}  // namespace orcvio
