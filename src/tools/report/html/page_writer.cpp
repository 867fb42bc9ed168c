#include "tools/report/html/page_writer.h"

#include <algorithm>
#include <array>
#include <utility>

namespace orcvio {
namespace {

/// Three bytes make four letters.
void encode_base64(std::span<const std::uint8_t> bytes, char* out) {
  constexpr std::string_view kLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (std::size_t i = 0; i < bytes.size(); i += 3, out += 4) {
    const std::uint32_t bits = bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2];
    out[0] = kLetters[bits >> 18];
    out[1] = kLetters[bits >> 12 & 63];
    out[2] = kLetters[bits >> 6 & 63];
    out[3] = kLetters[bits & 63];
  }
}

}  // namespace

std::string element_opening(std::string_view id) {
  return R"(<script type="text/plain" id=")" + std::string(id) + "\">";
}

void write_json_element(OutputFile& file, std::string_view id, const Json& value) {
  file.write(element_opening(id));
  const std::string text = json_text(value, -1);
  std::string_view rest = text;
  for (std::size_t at = rest.find('<'); at != std::string_view::npos; at = rest.find('<')) {
    file.write(rest.substr(0, at));
    file.write("\\u003c");
    rest.remove_prefix(at + 1);
  }
  file.write(rest);
  file.write("</script>\n");
}

PageSection::PageSection(OutputFile& file, std::string id) : file_(file), id_(std::move(id)) {
  file_.write(element_opening(id_ + "-arrays"));
}

std::size_t PageSection::add_bytes(std::span<const std::uint8_t> bytes) {
  // Whole blocks keep the next array aligned for floats, and its Base64 free of padding.
  std::array<std::uint8_t, 12> last = {};
  const std::size_t whole = bytes.size() / last.size() * last.size();
  std::ranges::copy(bytes.subspan(whole), last.begin());
  const std::size_t padded = whole < bytes.size() ? whole + last.size() : whole;

  text_.resize(padded / 3 * 4);
  encode_base64(bytes.first(whole), text_.data());
  if (padded > whole) encode_base64(last, text_.data() + whole / 3 * 4);
  file_.write(text_);
  return std::exchange(offset_, offset_ + padded);
}

void PageSection::finish(const Json& content) {
  file_.write("</script>\n");
  write_json_element(file_, id_, content);
}

}  // namespace orcvio
