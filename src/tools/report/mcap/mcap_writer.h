#pragma once

#include <map>
#include <vector>

#include "tools/report/output_file.h"

namespace orcvio {

/// An MCAP file of ROS 2 messages, in chunks, with the indexes that let a viewer seek.
class McapWriter {
 public:
  explicit McapWriter(OutputFile file);

  /// Returns the channel's id. `definition` is in the ros2msg form, with every type that it uses.
  std::uint16_t add_channel(std::string_view topic, std::string_view type, std::string_view definition);
  /// Give the messages in order of time.
  void add_message(std::uint16_t channel, std::uint64_t nanoseconds, std::string_view cdr);
  void finish();

 private:
  void write_chunk();
  [[nodiscard]] std::string statistics_record() const;

  OutputFile file_;
  std::string schemas_;  ///< Records that the summary repeats.
  std::string channels_;
  std::string chunk_indexes_;
  std::vector<std::uint64_t> counts_;  ///< Of messages, by channel id less one.
  std::uint32_t chunks_ = 0;
  std::uint64_t first_time_ = 0;
  std::uint64_t last_time_ = 0;

  std::string chunk_;
  std::uint64_t chunk_first_time_ = 0;
  std::map<std::uint16_t, std::string> chunk_places_;  ///< Time and offset of each message, by channel.
};

}  // namespace orcvio
