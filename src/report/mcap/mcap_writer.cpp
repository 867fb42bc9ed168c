#include "report/mcap/mcap_writer.h"

#include <zlib.h>

#include <numeric>

namespace orcvio {
namespace {

constexpr std::string_view kMcapMagic = "\x89MCAP0\r\n";
constexpr std::size_t kMcapChunkBytes = 1 << 20;

enum class Opcode : std::uint8_t {
  kHeader = 0x01,
  kFooter = 0x02,
  kSchema = 0x03,
  kChannel = 0x04,
  kMessage = 0x05,
  kChunk = 0x06,
  kMessageIndex = 0x07,
  kChunkIndex = 0x08,
  kStatistics = 0x0b,
  kSummaryOffset = 0x0e,
  kDataEnd = 0x0f,
};

std::uint64_t size64(std::string_view bytes) { return bytes.size(); }

std::string mcap_record(Opcode opcode, std::string_view content) {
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
  file_.write(mcap_record(Opcode::kHeader, with_length("ros2") + with_length("orcvio")));
}

std::uint16_t McapWriter::add_channel(std::string_view topic, std::string_view type, std::string_view definition) {
  counts_.push_back(0);
  const auto id = static_cast<std::uint16_t>(counts_.size());
  const std::string metadata = with_length("offered_qos_profiles") + with_length("");
  const std::string schema =
      mcap_record(Opcode::kSchema, packed(id) + with_length(type) + with_length("ros2msg") + with_length(definition));
  const std::string channel =
      mcap_record(Opcode::kChannel, packed(id, id) + with_length(topic) + with_length("cdr") + with_length(metadata));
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
  chunk_ += mcap_record(Opcode::kMessage, packed(channel, sequence, nanoseconds, nanoseconds).append(cdr));
  if (chunk_.size() >= kMcapChunkBytes) write_chunk();
}

void McapWriter::write_chunk() {
  const std::string times = packed(chunk_first_time_, last_time_);
  const std::string compression = with_length("");
  const std::uint64_t size = size64(chunk_);
  const std::uint64_t start = file_.size();
  file_.write(
      mcap_record(Opcode::kChunk, times + packed(size, checksum(chunk_)) + compression + packed(size) + chunk_));

  const std::uint64_t end = file_.size();
  std::string index_offsets;
  for (const auto& [channel, places] : chunk_places_) {
    index_offsets += packed(channel, file_.size());
    file_.write(mcap_record(Opcode::kMessageIndex, packed(channel) + with_length(places)));
  }
  chunk_indexes_ += mcap_record(Opcode::kChunkIndex, times + packed(start, end - start) + with_length(index_offsets) +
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
      Opcode::kStatistics,
      packed(messages, schemas, channels, none, none, chunks_, first_time_, last_time_) + with_length(by_channel));
}

void McapWriter::finish() {
  if (!chunk_.empty()) write_chunk();
  file_.write(mcap_record(Opcode::kDataEnd, packed(std::uint32_t{0})));  // No checksum: each chunk has its own.

  const std::uint64_t start = file_.size();
  std::string summary;
  std::string offsets;
  for (const std::string& group : {schemas_, channels_, statistics_record(), chunk_indexes_}) {
    if (group.empty()) continue;
    offsets += mcap_record(Opcode::kSummaryOffset, packed(group.front(), start + size64(summary), size64(group)));
    summary += group;
  }
  // The footer's checksum covers everything from the summary up to itself.
  std::string tail =
      summary + offsets + mcap_record(Opcode::kFooter, packed(start, start + size64(summary), std::uint32_t{0}));
  tail.resize(tail.size() - sizeof(std::uint32_t));
  file_.write(tail + packed(checksum(tail)));
  file_.write(kMcapMagic);
  file_.close();
}

}  // namespace orcvio
