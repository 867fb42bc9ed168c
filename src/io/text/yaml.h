#pragma once

#include <yaml-cpp/yaml.h>

#include <filesystem>
#include <string>
#include <vector>

namespace orcvio {

/// Every YAML file is read through this. It takes OpenCV's dialect too.
YAML::Node load_yaml(const std::filesystem::path& path);

/// A node of a YAML file that knows its place, so that every complaint names the file, the line and the key.
class Yaml {
 public:
  explicit Yaml(const std::filesystem::path& path);
  Yaml(const Yaml&) = default;
  Yaml& operator=(const Yaml&) = delete;  // Assigning a YAML::Node would change the document.
  ~Yaml() = default;

  [[nodiscard]] bool has(const std::string& key) const;
  /// Throws if the key is missing.
  Yaml operator[](const std::string& key) const;
  /// The values of a map. Throws if a key is repeated.
  [[nodiscard]] std::vector<Yaml> entries() const;

  [[nodiscard]] std::string text() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] int integer() const;
  [[nodiscard]] bool boolean() const;
  /// From a list, a list of rows, or a matrix with a `data` list.
  [[nodiscard]] std::vector<double> numbers(std::size_t least, std::size_t most) const;

  [[nodiscard]] const std::string& key() const { return key_; }
  /// "file:line"
  [[nodiscard]] std::string place() const;
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  Yaml(const Yaml& parent, const YAML::Node& node, std::string key, int line);
  [[noreturn]] void fail_expecting(const std::string& expected) const;

  std::filesystem::path path_;
  YAML::Node node_;
  std::string key_;
  int line_ = 1;
};

/// The text as a YAML string, whatever it holds.
std::string yaml_string(const std::string& text);

}  // namespace orcvio
