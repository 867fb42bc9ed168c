// ROS 2's SQLite storage: a table of topics and a table of messages.

#include <fmt/core.h>
#include <sqlite3.h>

#include <cctype>

#include "io/bags/bag_file.h"
#include "io/files.h"
#include "io/limits.h"
#include "io/text/fields.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

/// As immutable, the file can be read where nothing can be written; but then the log of a killed recorder is ignored.
std::string sqlite_address(const std::filesystem::path& path) {
  std::string address = "file://";
  for (const unsigned char c : std::filesystem::absolute(path).string()) {
    address += std::isalnum(c) != 0 || c == '/' ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
  }
  return address + (is_file(path.string() + "-wal") ? "" : "?immutable=1");
}

std::string_view column_bytes(const Statement& row, int column) {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(row.get(), column));
  return data == nullptr ? "" : std::string_view(data, sqlite3_column_bytes(row.get(), column));
}

class SqliteBag : public BagFile {
 public:
  SqliteBag(const std::filesystem::path& path, ReadWarnings& warnings) : path_(path), warnings_(warnings) {
    sqlite3* database = nullptr;
    const int status =
        sqlite3_open_v2(sqlite_address(path).c_str(), &database, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
    database_.reset(database);
    if (status != SQLITE_OK) fail();
    // A view could make a query run without end.
    for (const int feature : {SQLITE_DBCONFIG_ENABLE_VIEW, SQLITE_DBCONFIG_TRUSTED_SCHEMA}) {
      sqlite3_db_config(database, feature, 0, nullptr);
    }
    // Without this, SQLite refuses the whole of a file that is shorter than its header says.
    sqlite3_db_config(database, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);
    sqlite3_limit(database, SQLITE_LIMIT_LENGTH, limits::kRecordBytes);
  }

  std::vector<Topic> topics() override {
    const Statement rows = prepare("SELECT name, type, serialization_format FROM topics");
    std::vector<Topic> topics;
    while (step(rows)) {
      if (topics.size() == limits::kTopics) {
        throw InputError(path_, fmt::format("over the limit of {} topics", limits::kTopics));
      }
      const auto text = [&](int column) {
        return std::string(column_bytes(rows, column).substr(0, limits::kNameBytes));
      };
      topics.push_back({text(0), text(1), text(2)});
    }
    return topics;
  }

  std::unique_ptr<MessageCursor> read(const std::string& topic) override {
    return std::make_unique<Cursor>(*this, topic);
  }

 private:
  class Cursor : public MessageCursor {
   public:
    /// In the order of writing, which needs no sorting and no index.
    Cursor(SqliteBag& bag, const std::string& topic)
        : bag_(bag),
          rows_(bag.prepare("SELECT rowid, data FROM messages NOT INDEXED "
                            "WHERE topic_id IN (SELECT id FROM topics WHERE name = ?) ORDER BY rowid")) {
      sqlite3_bind_text(rows_.get(), 1, topic.c_str(), -1, SQLITE_TRANSIENT);  // NOLINT(performance-no-int-to-ptr)
      const Statement last = bag.prepare("SELECT max(rowid) FROM messages");
      if (sqlite3_step(last.get()) == SQLITE_ROW) last_row_ = sqlite3_column_double(last.get(), 0);
    }

    std::optional<std::string_view> next() override {
      ended_ = ended_ || !bag_.step(rows_);
      if (ended_) return std::nullopt;
      row_ = sqlite3_column_double(rows_.get(), 0);
      return column_bytes(rows_, 1);
    }

    [[nodiscard]] double progress() const override { return last_row_ > 0 ? row_ / last_row_ : 0; }

   private:
    SqliteBag& bag_;
    Statement rows_;
    double row_ = 0;
    double last_row_ = 0;
    bool ended_ = false;
  };

  [[noreturn]] void fail() const {
    throw InputError(path_, "cannot be read as a ROS 2 bag: " + printable(sqlite3_errmsg(database_.get())));
  }

  Statement prepare(const char* query) {
    sqlite3_stmt* statement = nullptr;
    if (sqlite3_prepare_v2(database_.get(), query, -1, &statement, nullptr) != SQLITE_OK) fail();
    return {statement, sqlite3_finalize};
  }

  /// Returns whether there is another row.
  bool step(const Statement& rows) {
    const int status = sqlite3_step(rows.get());
    if (status == SQLITE_CORRUPT) {
      warnings_.add(path_.string() + ": cut off or damaged, and read up to there");
    } else if (status != SQLITE_ROW && status != SQLITE_DONE) {
      fail();
    }
    return status == SQLITE_ROW;
  }

  std::filesystem::path path_;
  ReadWarnings& warnings_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_{nullptr, sqlite3_close};
};

}  // namespace

std::unique_ptr<BagFile> open_sqlite_bag(const std::filesystem::path& path, ReadWarnings& warnings) {
  return std::make_unique<SqliteBag>(path, warnings);
}

}  // namespace orcvio
