#include "objects/model/object_class.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "io/text/fields.h"
#include "io/text/yaml.h"
#include "orcvio/error.h"

namespace orcvio {

std::string_view built_in_classes_yaml();

namespace {

constexpr std::size_t kMostParts = 16;

/// Reads one class file, and names the line of whatever is wrong in it.
class ClassReader {
 public:
  explicit ClassReader(std::filesystem::path file) : file_(std::move(file)) {}

  void read(const YAML::Node& root, std::vector<ObjectClass>& classes) const {
    if (!root.IsMap() || root.size() != 1 || !root["classes"] || !root["classes"].IsSequence()) {
      fail(root, "expected one key, `classes`, with a list of entries such as {name: bench, size: [0.6, 1.8, 0.8]}");
    }
    std::set<std::string> names;
    for (const YAML::Node& entry : root["classes"]) {
      if (!entry.IsMap() || !entry["name"]) fail(entry, "a class needs a `name`");
      const std::string name = text(entry["name"], "name");
      if (!names.insert(lower_case(name)).second) fail(entry, fmt::format("class '{}' is given twice", name));
      auto known = std::ranges::find_if(classes, [&](const ObjectClass& each) { return same_class(each.name, name); });
      if (known == classes.end()) {
        if (!entry["size"] && !(entry["alive"] && flag(entry["alive"], "alive")))
          fail(entry, fmt::format("class '{}' needs a `size`: [length, width, height]", name));
        known = classes.emplace(classes.end());
        known->name = name;
      }
      read_entry(entry, *known);
    }
  }

 private:
  [[noreturn]] void fail(const YAML::Node& node, const std::string& cause) const {
    throw InputError(file_, std::max(node.Mark().line, 0) + 1, printable(cause));
  }

  [[nodiscard]] std::string text(const YAML::Node& node, std::string_view key) const {
    if (!node.IsScalar() || node.Scalar().empty()) fail(node, fmt::format("`{}` must be a word", key));
    return node.Scalar();
  }

  [[nodiscard]] double number(const YAML::Node& node, std::string_view key, double least, double most) const {
    double value = 0;
    if (!YAML::convert<double>::decode(node, value) || !(value >= least && value <= most)) {
      const char* kind = least > 0 ? "positive number" : "number";
      const std::string found = node.IsScalar() ? in_quotes(node.Scalar()) : "a list or a map";
      fail(node, fmt::format("`{}` must be a {} from {} to {}, not {}", key, kind, least, most, found));
    }
    return value;
  }

  [[nodiscard]] Vector3 triple(const YAML::Node& node, std::string_view key, double least, double most) const {
    if (!node.IsSequence() || node.size() != 3) fail(node, fmt::format("`{}` must be a list of three numbers", key));
    Vector3 result;
    for (int i = 0; i < 3; ++i) result[i] = number(node[i], key, least, most);
    return result;
  }

  [[nodiscard]] std::vector<std::string> words(const YAML::Node& node, std::string_view key) const {
    if (!node.IsSequence()) return {text(node, key)};
    std::vector<std::string> result;
    for (const YAML::Node& word : node) result.push_back(text(word, key));
    return result;
  }

  [[nodiscard]] bool flag(const YAML::Node& node, std::string_view key) const {
    bool value = false;
    if (!YAML::convert<bool>::decode(node, value)) fail(node, fmt::format("`{}` must be true or false", key));
    return value;
  }

  [[nodiscard]] Footing footing(const YAML::Node& node) const {
    const std::string word = text(node, "stands_on");
    if (word == "floor") return Footing::kFloor;
    if (word == "surface") return Footing::kSurface;
    if (word != "anything") fail(node, "`stands_on` must be floor, surface or anything");
    return Footing::kAnything;
  }

  [[nodiscard]] std::vector<Part> parts(const YAML::Node& node) const {
    const std::string expected =
        fmt::format("`parts` must list up to {} blocks, each as its lowest and highest corner", kMostParts);
    if (!node.IsSequence() || node.size() > kMostParts) fail(node, expected);
    std::vector<Part> result;
    for (const YAML::Node& corners : node) {
      if (!corners.IsSequence() || corners.size() != 2) fail(corners, expected);
      result.emplace_back(triple(corners[0], "parts", -0.5, 0.5), triple(corners[1], "parts", -0.5, 0.5));
      if (!(result.back().sizes().minCoeff() > 0)) fail(corners, expected);
    }
    return result;
  }

  void read_keypoints(const YAML::Node& node, ObjectClass& result) const {
    if (!node.IsMap()) fail(node, "`keypoints` must map each name to [x, y, z]");
    result.keypoint_names.clear();
    result.keypoints.clear();
    for (const auto& keypoint : node) {
      result.keypoint_names.push_back(text(keypoint.first, "keypoints"));
      result.keypoints.push_back(triple(keypoint.second, result.keypoint_names.back(), -1000, 1000));
    }
  }

  void read_entry(const YAML::Node& entry, ObjectClass& result) const {
    if (entry["size"]) {  // Inherited keypoints stretch with it.
      const Vector3 size = triple(entry["size"], "size", 0.001, 1000);
      for (Vector3& keypoint : result.keypoints) keypoint.array() *= size.array() / result.size.array();
      result.size = size;
      result.scale_spread = 0;
      result.gives_scale = true;
      result.alive = false;
    }
    if (entry["outline"]) result.parts.clear();
    for (const auto& field : entry) {
      const std::string key = text(field.first, "a key");
      if (field.second.IsNull()) fail(field.first, fmt::format("`{}` has no value", key));
      if (key != "name" && key != "size") read_field(key, field.second, result);
    }
  }

  void read_field(const std::string& key, const YAML::Node& value, ObjectClass& result) const {
    if (key == "labels" || key == "label") {
      result.labels = words(value, key);
    } else if (key == "size_spread") {
      result.size_spread = value.IsScalar() ? Vector3::Constant(number(value, key, 0.001, 1))  //
                                            : triple(value, key, 0.001, 1);
    } else if (key == "scale_spread") {
      result.scale_spread = number(value, key, 0, 3);
    } else if (key == "gives_scale") {
      result.gives_scale = flag(value, key);
    } else if (key == "parts") {
      result.parts = parts(value);
    } else if (key == "outline") {
      result.outline = number(value, key, 1, 2);
    } else if (key == "tilt_degrees") {
      result.tilt = number(value, key, 0.01, 90) * kDegree;
    } else if (key == "lines_up") {
      result.lines_up = number(value, key, 0, 0.99);
    } else if (key == "symmetry") {
      if (value.Scalar() != "1" && value.Scalar() != "2") fail(value, "`symmetry` must be 1 or 2");
      result.symmetry = value.as<int>();
    } else if (key == "can_move") {
      result.can_move = flag(value, key);
    } else if (key == "alive") {
      result.alive = flag(value, key);
    } else if (key == "stands_on") {
      result.stands_on = footing(value);
    } else if (key == "is_surface") {
      result.is_surface = flag(value, key);
    } else if (key == "hidden") {
      result.hidden = number(value, key, 0, 0.9);
    } else if (key == "find_keypoints") {
      result.find_keypoints = flag(value, key);
    } else if (key == "keypoints") {
      read_keypoints(value, result);
    } else if (key == "keypoint_spread") {
      result.keypoint_spread = number(value, key, 0.001, 1);
    } else if (key == "keypoint_weight") {
      result.keypoint_weight = number(value, key, 0, 100);
    } else {
      fail(value,
           fmt::format("unknown key `{}`; a class has name, labels, size, size_spread, scale_spread, gives_scale, "
                       "outline, parts, tilt_degrees, lines_up, symmetry, can_move, alive, stands_on, is_surface, "
                       "hidden, keypoints, keypoint_spread, keypoint_weight and find_keypoints",
                       key));
    }
  }

  std::filesystem::path file_;
};

}  // namespace

std::vector<ObjectClass> built_in_classes() {
  std::vector<ObjectClass> classes;
  ClassReader("models/classes.yaml").read(YAML::Load(std::string(built_in_classes_yaml())), classes);
  return classes;
}

std::vector<ObjectClass> load_classes(const std::filesystem::path& file) {
  std::vector<ObjectClass> classes = built_in_classes();
  if (file.empty()) return classes;
  const YAML::Node root = load_yaml(file);
  ClassReader(file).read(root, classes);
  // A name counts before a label, so a class that the file does not mention has to make way for one that claims it.
  std::set<std::string> claimed;
  for (const ObjectClass& type : classes) {
    for (const std::string& label : type.labels) claimed.insert(lower_case(label));
  }
  for (const YAML::Node& entry : root["classes"]) claimed.erase(lower_case(entry["name"].Scalar()));
  std::erase_if(classes,
                [&](const ObjectClass& type) { return type.keypoints.empty() && claimed.contains(type.name); });
  return classes;
}

ObjectClass unknown_class(std::string label) {
  ObjectClass type;
  type.name = std::move(label);
  type.size.setConstant(0.5);
  type.size_spread.setConstant(0.6);
  type.scale_spread = 2;
  type.gives_scale = type.can_move = false;
  type.hidden = 0.1;
  return type;
}

bool same_class(std::string_view a, std::string_view b) {
  return a.size() == b.size() && lower_case(a) == lower_case(b);
}

std::optional<int> find_class(std::span<const ObjectClass> classes, std::string_view label) {
  std::optional<int> found;
  for (int i = 0; i < std::ssize(classes); ++i) {
    if (same_class(classes[i].name, label)) return i;
    if (std::ranges::any_of(classes[i].labels, [&](const std::string& each) { return same_class(each, label); }))
      found = i;
  }
  return found;
}

}  // namespace orcvio
