#include "tools/report/video/avi_writer.h"

#include <cmath>

#include "orcvio/error.h"

namespace orcvio {
namespace {

constexpr std::uint32_t kMostSegments = 1024;
constexpr std::uint32_t kSegmentEntryBytes = 16;
constexpr std::uint32_t kHasIndex = 0x10;
constexpr std::uint32_t kKeyFrame = 0x10;
constexpr std::uint64_t kHeaderListOffset = 12;

template <typename... Numbers>
std::string dwords(Numbers... numbers) {
  return packed(static_cast<std::uint32_t>(numbers)...);
}

std::string riff_chunk(std::string_view name, std::string_view content) {
  return (std::string(name) + dwords(content.size())).append(content).append(content.size() % 2, '\0');
}

/// How both kinds of OpenDML index begin. Type 0 lists indexes, and type 1 frames.
std::string index_header(std::uint16_t dwords_per_entry, std::uint8_t type, std::size_t entries) {
  return packed(dwords_per_entry, std::uint8_t{0}, type) + dwords(entries) + "00dc";
}

}  // namespace

AviWriter::AviWriter(OutputFile file, int width, int height, std::uint32_t segment_bytes)
    : file_(std::move(file)), width_(width), height_(height), segment_bytes_(segment_bytes) {
  open_segment();
}

std::string AviWriter::header_list(double frames_per_second) const {
  constexpr std::uint32_t kRateScale = 1000;
  const std::string main = dwords(std::lround(1e6 / frames_per_second), 0, 0, kHasIndex, first_segment_frames_, 0, 1,
                                  largest_frame_, width_, height_, 0, 0, 0, 0);
  const std::string stream = "vidsMJPG" + dwords(0, 0, 0, kRateScale, std::lround(kRateScale * frames_per_second), 0,
                                                 frames_, largest_frame_, -1, 0, 0, width_ | height_ << 16);
  const std::string bitmap =
      dwords(40, width_, height_, 1 | 24 << 16) + "MJPG" + dwords(width_ * height_ * 3, 0, 0, 0, 0);
  const std::string index = index_header(4, 0, segments_) + dwords(0, 0, 0) + segment_index_ +
                            std::string((kMostSegments - segments_) * kSegmentEntryBytes, '\0');
  return riff_chunk("LIST",
                    "hdrl" + riff_chunk("avih", main) +
                        riff_chunk("LIST", "strl" + riff_chunk("strh", stream) + riff_chunk("strf", bitmap) +
                                               riff_chunk("indx", index)) +
                        riff_chunk("LIST", "odml" + riff_chunk("dmlh", dwords(frames_) + std::string(244, '\0'))));
}

void AviWriter::open_segment() {
  if (segments_ == kMostSegments) throw InputError("the video is too long for an AVI file");
  segment_start_ = file_.size();
  file_.write(riff_chunk("RIFF", segments_ == 0 ? "AVI " + header_list(1) : "AVIX"));
  file_.write(riff_chunk("LIST", "movi"));
  movie_start_ = file_.size() - 4;
}

void AviWriter::add(std::string_view jpeg) {
  if (!places_.empty() && file_.size() - segment_start_ + jpeg.size() > segment_bytes_) {
    close_segment();
    open_segment();
  }
  places_.push_back({static_cast<std::uint32_t>(file_.size() - movie_start_), static_cast<std::uint32_t>(jpeg.size())});
  file_.write(riff_chunk("00dc", jpeg));
  largest_frame_ = std::max(largest_frame_, places_.back().size);
  ++frames_;
}

void AviWriter::close_segment() {
  std::string index = index_header(2, 1, places_.size()) + packed(movie_start_) + dwords(0);
  for (const Place& place : places_) index += dwords(place.offset + 8, place.size);
  segment_index_ += packed(file_.size()) + dwords(index.size() + 8, places_.size());
  file_.write(riff_chunk("ix00", index));
  file_.overwrite(movie_start_ - 4, dwords(file_.size() - movie_start_));

  if (segments_++ == 0) {  // Readers that do not know OpenDML see this segment alone.
    std::string old_index;
    for (const Place& place : places_) old_index += "00dc" + dwords(kKeyFrame, place.offset, place.size);
    file_.write(riff_chunk("idx1", old_index));
    first_segment_frames_ = frames_;
  }
  file_.overwrite(segment_start_ + 4, dwords(file_.size() - segment_start_ - 8));
  places_.clear();
}

void AviWriter::finish(double frames_per_second) {
  close_segment();
  file_.overwrite(kHeaderListOffset, header_list(frames_per_second));
  file_.close();
}

}  // namespace orcvio
