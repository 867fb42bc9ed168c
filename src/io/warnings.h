#pragma once

#include <map>
#include <string>
#include <vector>

namespace orcvio {

/// Gathers trouble into one warning for each kind.
class ReadWarnings {
 public:
  /// Said once, however often it is added.
  void add(const std::string& text) { kinds_.try_emplace(text); }

  /// Counts one of a kind, such as "damaged frames skipped", and keeps the first example.
  void count(const std::string& kind, const std::string& example) {
    Tally& tally = kinds_[kind];
    if (tally.count++ == 0) tally.example = example;
  }

  [[nodiscard]] std::vector<std::string> texts() const {
    std::vector<std::string> texts;
    texts.reserve(kinds_.size());
    for (const auto& [kind, tally] : kinds_) {
      texts.push_back(tally.count == 0 ? kind
                                       : kind + ": " + std::to_string(tally.count) + " (first: " + tally.example + ")");
    }
    return texts;
  }

 private:
  struct Tally {
    std::size_t count = 0;
    std::string example;
  };
  std::map<std::string, Tally> kinds_;
};

}  // namespace orcvio
