#pragma once

#include <deque>

#include "io/text/line_reader.h"
#include "io/text/table_header.h"
#include "orcvio/pose.h"

namespace orcvio {

struct TableFormat {
  /// In the order they have when there is no header.
  std::vector<Column> columns;
  /// Column 0 holds stamps, and they are at least this many seconds apart, and less than 1000 times that. This finds
  /// their unit when nothing else does. Zero: the table has no stamps.
  double least_interval = 0;
  /// The power of ten from the format's own unit to nanoseconds, if it has one.
  std::optional<int> time_power = std::nullopt;
};

/// Streams rows as people save them: any usual delimiter, decimal commas, quotes, comments, blank and title rows, a
/// header in any case or order or none, stamps in s, ms, us or ns. What is ambiguous is an InputError.
class Table {
 public:
  Table(const std::filesystem::path& path, TableFormat format);

  /// Moves to the next row; false at the end.
  bool next();

  /// Whether this row has a value in the column.
  [[nodiscard]] bool has(int column) const { return !field(column).empty(); }
  [[nodiscard]] std::string text(int column) const;
  /// May be NaN or infinite. After the first row an empty cell is NaN too, since that is how pandas writes one.
  [[nodiscard]] double any_number(int column) const;
  [[nodiscard]] double number(int column) const;
  [[nodiscard]] Eigen::Vector3d vector(int first_column) const;
  [[nodiscard]] std::int64_t integer(int column) const;
  [[nodiscard]] Timestamp stamp() const;
  /// What the header gives in brackets, in lower case.
  [[nodiscard]] const std::string& unit(int column) const { return header_.units[column]; }

  [[nodiscard]] const std::filesystem::path& path() const { return lines_.file().path(); }
  [[nodiscard]] double progress() const;
  /// Throws an InputError that names this row.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  struct Row {
    std::string text;
    std::size_t line = 0;
  };

  [[nodiscard]] std::string_view field(int column) const;
  [[noreturn]] void fail_at(int column, std::string_view expected) const;
  [[nodiscard]] std::string expected_columns() const;
  std::optional<std::string_view> next_line();
  void find_first_row();
  void settle_columns(std::size_t header_line);
  std::vector<double> sample_stamps();
  void settle_time_unit();

  LineReader lines_;
  TableFormat format_;
  TableHeader header_;
  char delimiter_ = ',';
  int time_power_ = 0;
  std::size_t width_ = 0;  ///< Rows have no more fields than this.
  std::deque<Row> ahead_;  ///< Read to learn the table's form, but not yet returned.
  Row row_;
  std::size_t rows_ = 0;
  std::vector<std::string_view> fields_;
};

}  // namespace orcvio
