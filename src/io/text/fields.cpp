#include "io/text/fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <chrono>

namespace orcvio {
namespace {

constexpr std::int64_t kLargestScaled = 4'600'000'000'000'000'000;

bool is_blank(char c) { return c == ' ' || c == '\t'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

template <typename Number>
std::optional<Number> parse_wholly(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Number value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// Where the quoted field that opens at `start` closes; two quotes in a row stand for one.
std::size_t closing_quote(std::string_view line, std::size_t start) {
  std::size_t at = line.find('"', start + 1);
  while (at != std::string_view::npos && line.substr(at).starts_with("\"\"")) at = line.find('"', at + 2);
  return at;
}

/// The digits of `mantissa` as an integer, keeping the first `whole` of them and rounding by the next.
std::optional<std::int64_t> leading_digits(std::string_view mantissa, std::int64_t whole) {
  std::int64_t value = 0;
  for (const char c : mantissa) {
    if (!is_digit(c)) continue;
    if (whole <= 0) return value + (whole == 0 && c >= '5' ? 1 : 0);
    if (value >= kLargestScaled / 10) return std::nullopt;
    value = 10 * value + (c - '0');
    --whole;
  }
  for (; whole > 0 && value != 0; --whole, value *= 10) {
    if (value >= kLargestScaled / 10) return std::nullopt;
  }
  return value;
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(kNoBreakSpace))) {
    text.remove_prefix(is_blank(text.front()) ? 1 : 2);
  }
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(kNoBreakSpace))) {
    text.remove_suffix(is_blank(text.back()) ? 1 : 2);
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

bool is_utf8(std::string_view text) {
  int following = 0;
  for (const unsigned char c : text) {
    const int ones = std::countl_one(c);
    if ((ones == 1) != (following > 0) || ones > 4) return false;
    following = ones == 1 ? following - 1 : std::max(ones - 1, 0);
  }
  return following == 0;
}

std::string printable(std::string_view text) {
  std::string result(text);
  std::replace_if(
      result.begin(), result.end(), [](unsigned char c) { return (c < 32 && c != '\n') || c == 127; }, '?');
  return result;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  return fmt::format("\"{}{}\"", printable(text.substr(0, kLongest)), text.size() > kLongest ? "..." : "");
}

std::string join(const std::vector<std::string>& texts, std::string_view separator) {
  std::string result;
  for (const std::string& text : texts) result.append(&text == texts.data() ? "" : separator).append(text);
  return result;
}

void split_fields(std::string_view line, char delimiter, std::vector<std::string_view>& fields) {
  fields.clear();
  const bool by_blanks = delimiter == ' ';
  const auto find_end = [&](std::size_t from) {
    return std::min(by_blanks ? line.find_first_of(" \t", from) : line.find(delimiter, from), line.size());
  };
  for (std::size_t start = 0; start <= line.size();) {
    while (start < line.size() && is_blank(line[start]) && (by_blanks || line[start] != delimiter)) ++start;
    if (by_blanks && start == line.size()) break;
    const std::size_t close = line.substr(start).starts_with('"') ? closing_quote(line, start) : std::string_view::npos;
    const bool quoted = close != std::string_view::npos;
    const std::size_t end = find_end(quoted ? close : start);
    const bool only_quoted = quoted && trim(line.substr(close + 1, end - close - 1)).empty();
    fields.push_back(trim(only_quoted ? line.substr(start + 1, close - start - 1) : line.substr(start, end - start)));
    start = end + 1;
  }
}

std::vector<std::string_view> split_words(std::string_view line) {
  std::vector<std::string_view> words;
  split_fields(line, ' ', words);
  return words;
}

bool is_one_of(std::string_view word, std::string_view words) {
  const std::vector<std::string_view> choices = split_words(words);
  return std::find(choices.begin(), choices.end(), word) != choices.end();
}

std::optional<double> parse_number(std::string_view text) {
  if (const std::optional<double> value = parse_wholly<double>(text)) return value;
  constexpr std::string_view kMinusSign = "\xE2\x88\x92";
  std::string plain(text);
  if (plain.starts_with(kMinusSign)) plain.replace(0, kMinusSign.size(), "-");
  if (const std::size_t comma = plain.find(','); comma < plain.size() - 1) plain[comma] = '.';
  return parse_wholly<double>(plain);
}

std::optional<std::int64_t> parse_scaled(std::string_view text, int power) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const auto length =
      std::find_if(text.begin(), text.end(), [](char c) { return c == 'e' || c == 'E'; }) - text.begin();
  const std::string_view mantissa = text.substr(0, length);
  const std::optional<int> exponent = mantissa.size() < text.size() ? parse_wholly<int>(text.substr(length + 1)) : 0;
  const auto point = std::find_if_not(mantissa.begin(), mantissa.end(), is_digit);
  const bool has_point = point != mantissa.end();
  if (!exponent || mantissa.size() == (has_point ? 1 : 0)) return std::nullopt;
  if (has_point && ((*point != '.' && *point != ',') || !std::all_of(point + 1, mantissa.end(), is_digit))) {
    return std::nullopt;
  }
  const std::optional<std::int64_t> value = leading_digits(mantissa, point - mantissa.begin() + *exponent + power);
  return value && negative ? -*value : value;
}

std::optional<std::int64_t> parse_date_time(std::string_view text) {
  if (text.ends_with('Z')) text.remove_suffix(1);
  if (text.size() < 19 || text[4] != '-' || text[7] != '-' || text[13] != ':' || text[16] != ':') return std::nullopt;
  const auto part = [&](std::size_t at, std::size_t size) {
    return parse_wholly<int>(text.substr(at, size)).value_or(-1);
  };
  const std::chrono::year_month_day date(std::chrono::year(part(0, 4)), std::chrono::month(part(5, 2)),
                                         std::chrono::day(part(8, 2)));
  const std::int64_t nanoseconds = parse_scaled(text.substr(17), 9).value_or(-1);
  const bool sound = part(11, 2) >= 0 && part(14, 2) >= 0 && nanoseconds >= 0 && nanoseconds < 61'000'000'000;
  if (!date.ok() || part(0, 4) < 1970 || part(0, 4) > 2100 || !sound) return std::nullopt;
  const std::int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
  return ((days * 24 + part(11, 2)) * 60 + part(14, 2)) * 60'000'000'000 + nanoseconds;
}

std::string format_seconds(std::int64_t nanoseconds) {
  const std::uint64_t size = nanoseconds < 0 ? 0 - static_cast<std::uint64_t>(nanoseconds) : nanoseconds;
  return fmt::format("{}{}.{:09}", nanoseconds < 0 ? "-" : "", size / 1'000'000'000, size % 1'000'000'000);
}

}  // namespace orcvio
