#include "tools/report/output_file.h"

#include <cerrno>

#include "orcvio/error.h"

namespace orcvio {

OutputFile::OutputFile(std::filesystem::path path, StagedFiles& files)
    : path_(std::move(path)), file_(std::fopen(files.reserve(path_).c_str(), "wbe"), std::fclose) {
  check(file_ != nullptr);
}

void OutputFile::check(bool succeeded) {
  if (!succeeded && error_ == 0) error_ = errno != 0 ? errno : EIO;
  if (error_ != 0) throw InputError(path_, "cannot write: " + std::generic_category().message(error_));
}

void OutputFile::write(std::string_view bytes) {
  check(bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, file_.get()) == 1);
  size_ += bytes.size();
}

void OutputFile::overwrite(std::uint64_t offset, std::string_view bytes) {
  check(fseeko(file_.get(), static_cast<off_t>(offset), SEEK_SET) == 0 &&
        std::fwrite(bytes.data(), bytes.size(), 1, file_.get()) == 1 && fseeko(file_.get(), 0, SEEK_END) == 0);
}

void OutputFile::close() { check(std::fclose(file_.release()) == 0); }

}  // namespace orcvio
