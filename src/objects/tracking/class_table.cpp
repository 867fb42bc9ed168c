#include "objects/tracking/class_table.h"

#include <fmt/core.h>

namespace orcvio {
namespace {

constexpr std::size_t kMostUnknownClasses = 256;

}  // namespace

ClassTable::ClassTable(const ObjectOptions& options)
    : classes_(load_classes(options.classes)),
      most_classes_(classes_.size() + (options.map_unknown ? kMostUnknownClasses : 0)) {
  classes_.reserve(most_classes_);
  for (ObjectClass& type : classes_) {
    if (!options.keypoints) type.keypoint_weight = 0;
    if (!options.keypoint_model.empty()) type.find_keypoints = true;
  }
}

void ClassTable::meet(const std::string& label) {
  if (find_class(classes_, label)) return;
  if (classes_.size() < most_classes_ && !label.empty()) {
    classes_.push_back(unknown_class(label));
  } else {
    ++left_out_[label];
  }
}

std::vector<std::string> ClassTable::notes() const {
  std::string list;
  for (const auto& [label, count] : left_out_) list += fmt::format("{}{} ({})", list.empty() ? "" : ", ", label, count);
  if (list.empty()) return {};
  return {"labels that have no class were not mapped: " + list +
          "; the option objects.classes adds classes, and objects.map_unknown maps any label"};
}

}  // namespace orcvio
