#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace orcvio_ros {

/// A program that runs until this ends, with all its output in a file.
class Process {
 public:
  Process(std::vector<std::string> command, std::filesystem::path log);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() { interrupt(); }

  /// These two return the exit status, or -1 if a signal killed it.
  int wait();
  int interrupt();
  [[nodiscard]] std::string log() const;

 private:
  std::filesystem::path log_;
  pid_t id_ = 0;
  int status_ = 0;
};

/// The command for the installed node. Each parameter is "name:=value".
std::vector<std::string> node_command(const std::vector<std::string>& parameters,
                                      const std::vector<std::string>& remappings = {});

std::string file_content(const std::filesystem::path& path);

}  // namespace orcvio_ros
