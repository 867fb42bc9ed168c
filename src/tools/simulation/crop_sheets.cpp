#include <fmt/core.h>

#include <algorithm>

#include "io/files.h"
#include "io/images/image_file.h"
#include "tools/simulation/crops.h"
#include "tools/simulation/parallel.h"

namespace orcvio::simulation {
namespace {

constexpr int kSheetCrops = 16;  // Along each side.
constexpr int kSheetSide = kSheetCrops * kCropSide;
constexpr int kMostKeypoints = 12;

std::string crops_header() {
  std::string header = "sheet,row,col,class,length,width,height,box_left,box_top,box_right,box_bottom";
  for (int i = 0; i < 12; ++i) header += fmt::format(",p{}{}", i / 4, i % 4);
  for (int i = 0; i < kMostKeypoints; ++i) header += fmt::format(",u{0},v{0},visible{0}", i);
  return header + '\n';
}

/// From the class onward. Classes with fewer keypoints leave the last fields empty.
std::string crop_fields(const Crop& crop) {
  const Model& object = *crop.object;
  std::string row =
      fmt::format("{},{:.3f},{:.3f},{:.3f},{:.2f},{:.2f},{:.2f},{:.2f}", object.object_class->name, object.size.x(),
                  object.size.y(), object.size.z(), crop.box.left, crop.box.top, crop.box.right, crop.box.bottom);
  for (int i = 0; i < 12; ++i) row += fmt::format(",{:.7g}", crop.projection(i / 4, i % 4));
  for (std::size_t i = 0; i < object.keypoints.size(); ++i) {
    const Vector2 pixel = (crop.projection * object.keypoints[i].homogeneous()).hnormalized();
    row += fmt::format(",{:.2f},{:.2f},{:d}", pixel.x(), pixel.y(), crop.visible[i] ? 1 : 0);
  }
  for (std::size_t i = object.keypoints.size(); i < kMostKeypoints; ++i) row += ",,,";
  return row;
}

}  // namespace

void write_crops(const std::filesystem::path& folder, std::uint64_t seed, int count, int threads) {
  constexpr int kPerSheet = kSheetCrops * kSheetCrops;
  prepare_folder(folder);
  std::vector<std::string> tables((count + kPerSheet - 1) / kPerSheet);
  parallel_for(static_cast<int>(tables.size()), threads, [&](int sheet) {
    std::vector<std::uint8_t> pixels(std::size_t{3} * kSheetSide * kSheetSide);
    for (int cell = 0; cell < std::min(kPerSheet, count - sheet * kPerSheet); ++cell) {
      const Crop crop = make_crop(seed, sheet * kPerSheet + cell);
      const int row = cell / kSheetCrops;
      const int column = cell % kSheetCrops;
      for (int y = 0; y < kCropSide; ++y) {
        std::copy_n(&crop.pixels[3 * kCropSide * y], 3 * kCropSide,
                    &pixels[3 * ((row * kCropSide + y) * kSheetSide + column * kCropSide)]);
      }
      tables[sheet] += fmt::format("{},{},{},{}\n", sheet, row, column, crop_fields(crop));
    }
    write_file(folder / fmt::format("sheet_{:02}.jpg", sheet),
               encode_jpeg({kSheetSide, kSheetSide, 3, pixels.data()}, 92));
  });
  std::string table = crops_header();
  for (const std::string& rows : tables) table += rows;
  write_file(folder / "crops.csv", table);
}

}  // namespace orcvio::simulation
