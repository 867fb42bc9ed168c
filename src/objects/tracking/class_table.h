#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "objects/model/object_class.h"
#include "orcvio/object_options.h"

namespace orcvio {

/// The classes of a run, as its options shape them. A class keeps its place in memory when others are added.
class ClassTable {
 public:
  explicit ClassTable(const ObjectOptions& options);

  /// If the label has no class, gives it one where the options ask for that, and otherwise counts it.
  void meet(const std::string& label);

  [[nodiscard]] std::span<const ObjectClass> all() const { return classes_; }
  [[nodiscard]] const ObjectClass& operator[](int index) const { return classes_[index]; }
  /// One text that lists the labels that were left out, if there are any.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  std::vector<ObjectClass> classes_;
  std::size_t most_classes_;
  std::map<std::string, int> left_out_;
};

}  // namespace orcvio
