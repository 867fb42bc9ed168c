#pragma once

// The pieces of a line of text, and the numbers in them.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace orcvio {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
/// Whether the bytes have the form of UTF-8, which text in a legacy code page almost never has.
bool is_utf8(std::string_view text);

/// Someone's text, fit for a message: in quotes, short, and with no control characters.
std::string in_quotes(std::string_view text);
/// The text with its control characters replaced, so that it cannot steer a terminal.
std::string printable(std::string_view text);
std::string join(const std::vector<std::string>& texts, std::string_view separator = ", ");

/// Splits at the delimiter, where a space stands for any run of blanks. Fields lose their blanks and double quotes.
void split_fields(std::string_view line, char delimiter, std::vector<std::string_view>& fields);
std::vector<std::string_view> split_words(std::string_view line);

/// Whether the word is among those that spaces separate.
bool is_one_of(std::string_view word, std::string_view words);

/// Reads "nan", "inf", a decimal comma and Unicode's minus sign too.
std::optional<double> parse_number(std::string_view text);

/// The decimal number times 10^`power`, rounded, with every digit honoured; nothing if it is beyond +-4.6e18, so that
/// any two results can be subtracted.
std::optional<std::int64_t> parse_scaled(std::string_view text, int power);

/// Nanoseconds since 1970 of "2011-09-26 15:20:11.549941627", taken as UTC.
std::optional<std::int64_t> parse_date_time(std::string_view text);

/// Seconds with nine decimals, exactly.
std::string format_seconds(std::int64_t nanoseconds);

}  // namespace orcvio
