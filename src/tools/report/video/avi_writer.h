#pragma once

#include <vector>

#include "tools/report/output_file.h"

namespace orcvio {

/// Motion JPEG in an AVI file. OpenDML's segments take it past the 4 GB that one RIFF chunk can hold.
class AviWriter {
 public:
  AviWriter(OutputFile file, int width, int height, std::uint32_t segment_bytes = 1 << 30);

  void add(std::string_view jpeg);
  void finish(double frames_per_second);
  [[nodiscard]] std::uint32_t frames() const { return frames_; }

 private:
  struct Place {
    std::uint32_t offset;  ///< Of the frame's chunk, from the word "movi".
    std::uint32_t size;
  };

  [[nodiscard]] std::string header_list(double frames_per_second) const;
  void open_segment();
  void close_segment();

  OutputFile file_;
  std::uint32_t width_;
  std::uint32_t height_;
  std::uint32_t segment_bytes_;
  std::uint32_t frames_ = 0;
  std::uint32_t first_segment_frames_ = 0;
  std::uint32_t largest_frame_ = 0;
  std::uint32_t segments_ = 0;  ///< Closed ones.
  std::string segment_index_;
  std::uint64_t segment_start_ = 0;
  std::uint64_t movie_start_ = 0;  ///< Where the open segment has the word "movi".
  std::vector<Place> places_;
};

}  // namespace orcvio
