#include "io/images/video_file.h"

#include <algorithm>

#include "io/files.h"
#include "io/images/raw_image.h"
#include "io/text/fields.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

/// The lists keep FFmpeg to this one file: a playlist cannot send it to others, nor to the network.
std::vector<std::string> ffmpeg_command(const char* program, const std::filesystem::path& video,
                                        std::string_view rest) {
  std::vector<std::string> words = {program};
  const auto add = [&](std::string_view line) {
    for (const std::string_view word : split_words(line)) words.emplace_back(word);
  };
  add("-v quiet -threads 1 -protocol_whitelist file -format_whitelist mov,matroska,avi -i");
  words.push_back("file:" + video.string());
  add(rest);
  return words;
}

}  // namespace

bool is_video(const std::filesystem::path& path) {
  if (!is_file(path)) return false;
  const std::string start = InputFile(path).read(0, 12);
  return start.size() == 12 && (start.starts_with("\x1A\x45\xDF\xA3") || start.ends_with("AVI ") ||
                                is_one_of(start.substr(4, 4), "ftyp moov mdat wide"));
}

std::vector<std::int64_t> read_video_stamps(const std::filesystem::path& path) {
  ProgramOutput packets(
      ffmpeg_command("ffprobe", path, "-select_streams v:0 -show_entries packet=pts_time,dts_time,flags -of csv=p=0"));
  std::vector<std::int64_t> stamps;
  std::vector<std::string_view> fields;
  while (const std::optional<std::string> line = packets.line()) {
    split_fields(*line, ',', fields);
    const bool shown = fields.size() >= 3 && fields[2].find('D') == std::string_view::npos;
    if (!shown) continue;
    // AVI gives only the time of decoding.
    stamps.push_back(parse_scaled(fields[0], 9).value_or(parse_scaled(fields[1], 9).value_or(0)));
  }
  if (stamps.empty()) throw InputError(path, "FFmpeg finds no frames in it");
  std::ranges::sort(stamps);
  return stamps;
}

VideoFile::VideoFile(const std::filesystem::path& path)
    : frames_(ffmpeg_command(
          "ffmpeg", path,
          "-nostdin -filter_threads 1 -map 0:v:0 -vsync passthrough -sws_flags accurate_rnd+full_chroma_int "
          "-threads 1 -pix_fmt rgb24 -c:v ppm -f image2pipe pipe:1")) {}

Image VideoFile::next() {
  // Each frame has three lines before its pixels: "P6", its size and "255".
  frames_.line();
  const std::string size = frames_.line().value_or("");
  frames_.line();
  const std::vector<std::string_view> sides = split_words(size);
  if (sides.size() != 2) return {};
  const auto width = static_cast<std::uint32_t>(parse_scaled(sides[0], 0).value_or(0));
  const auto height = static_cast<std::uint32_t>(parse_scaled(sides[1], 0).value_or(0));
  const auto rgb = decoder_.allocate(width, height, 3);
  const std::size_t count = std::size_t{3} * width * height;
  if (!frames_.read(rgb.get(), count)) return {};
  return convert_raw_image({width, height, "rgb8", false, 3 * width, {reinterpret_cast<const char*>(rgb.get()), count}},
                           decoder_);
}

}  // namespace orcvio
