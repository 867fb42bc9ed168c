#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace orcvio {

/// One name a line, in the order of their numbers.
std::vector<std::string> read_class_names(const std::filesystem::path& path);

/// COCO's 80 classes, as YOLO numbers them from 0.
std::vector<std::string> coco_class_names();
/// The same as COCO itself numbers them from 1, with empty names for the numbers that it left out.
std::vector<std::string> coco_category_names();

}  // namespace orcvio
