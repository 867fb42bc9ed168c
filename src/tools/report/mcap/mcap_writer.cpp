#include "tools/report/mcap/mcap_writer.h"

#include <zlib.h>

#include <numeric>

#include "io/bags/mcap_format.h"

namespace orcvio {
namespace {

constexpr std::size_t kMcapChunkBytes = 1 << 20;

std::uint64_t size64(std::string_view bytes) { return bytes.size(); }

std::string mcap_record(McapOp opcode, std::string_view content) {
  return packed(static_cast<std::uint8_t>(opcode), size64(content)).append(content);
}

/// A string, an array or a map.
std::string with_length(std::string_view bytes) {
  return packed(static_cast<std::uint32_t>(bytes.size())).append(bytes);
}

std::uint32_t checksum(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

}  // namespace

McapWriter::McapWriter(OutputFile file) : file_(std::move(file)) {
  file_.write(kMcapMagic);
  file_.write(mcap_record(McapOp::kHeader, with_length("ros2") + with_length("orcvio")));
}

std::uint16_t McapWriter::add_channel(std::string_view topic, std::string_view type, std::string_view definition) {
  counts_.push_back(0);
  const auto id = static_cast<std::uint16_t>(counts_.size());
  const std::string metadata = with_length("offered_qos_profiles") + with_length("");
  const std::string schema =
      mcap_record(McapOp::kSchema, packed(id) + with_length(type) + with_length("ros2msg") + with_length(definition));
  const std::string channel =
      mcap_record(McapOp::kChannel, packed(id, id) + with_length(topic) + with_length("cdr") + with_length(metadata));
  file_.write(schema + channel);
  schemas_ += schema;
  channels_ += channel;
  return id;
}

void McapWriter::add_message(std::uint16_t channel, std::uint64_t nanoseconds, std::string_view cdr) {
  if (chunk_.empty()) chunk_first_time_ = nanoseconds;
  if (chunks_ == 0) first_time_ = chunk_first_time_;
  last_time_ = nanoseconds;
  const auto sequence = static_cast<std::uint32_t>(counts_.at(channel - 1)++);
  chunk_places_[channel] += packed(nanoseconds, size64(chunk_));
  chunk_ += mcap_record(McapOp::kMessage, packed(channel, sequence, nanoseconds, nanoseconds).append(cdr));
  if (chunk_.size() >= kMcapChunkBytes) write_chunk();
}

void McapWriter::write_chunk() {
  const std::string times = packed(chunk_first_time_, last_time_);
  const std::string compression = with_length("");
  const std::uint64_t size = size64(chunk_);
  const std::uint64_t start = file_.size();
  file_.write(
      mcap_record(McapOp::kChunk, times + packed(size, checksum(chunk_)) + compression + packed(size) + chunk_));

  const std::uint64_t end = file_.size();
  std::string index_offsets;
  for (const auto& [channel, places] : chunk_places_) {
    index_offsets += packed(channel, file_.size());
    file_.write(mcap_record(McapOp::kMessageIndex, packed(channel) + with_length(places)));
  }
  chunk_indexes_ += mcap_record(McapOp::kChunkIndex, times + packed(start, end - start) + with_length(index_offsets) +
                                                         packed(file_.size() - end) + compression + packed(size, size));
  ++chunks_;
  chunk_.clear();
  chunk_places_.clear();
}

std::string McapWriter::statistics_record() const {
  std::string by_channel;
  for (std::size_t i = 0; i < counts_.size(); ++i) by_channel += packed(static_cast<std::uint16_t>(i + 1), counts_[i]);
  const std::uint64_t messages = std::accumulate(counts_.begin(), counts_.end(), std::uint64_t{0});
  const auto schemas = static_cast<std::uint16_t>(counts_.size());
  const std::uint32_t channels = schemas;
  const std::uint32_t none = 0;  // Attachments and metadata.
  return mcap_record(
      McapOp::kStatistics,
      packed(messages, schemas, channels, none, none, chunks_, first_time_, last_time_) + with_length(by_channel));
}

void McapWriter::finish() {
  if (!chunk_.empty()) write_chunk();
  file_.write(mcap_record(McapOp::kDataEnd, packed(std::uint32_t{0})));  // No checksum: each chunk has its own.

  const std::uint64_t start = file_.size();
  std::string summary;
  std::string offsets;
  for (const std::string& group : {schemas_, channels_, statistics_record(), chunk_indexes_}) {
    if (group.empty()) continue;
    offsets += mcap_record(McapOp::kSummaryOffset, packed(group.front(), start + size64(summary), size64(group)));
    summary += group;
  }
  // The footer's checksum covers everything from the summary up to itself.
  std::string tail =
      summary + offsets + mcap_record(McapOp::kFooter, packed(start, start + size64(summary), std::uint32_t{0}));
  tail.resize(tail.size() - sizeof(std::uint32_t));
  file_.write(tail + packed(checksum(tail)));
  file_.write(kMcapMagic);
  file_.close();
}

}  // namespace orcvio
