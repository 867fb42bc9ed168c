#include "tools/report/video/ffmpeg.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <sstream>
#include <vector>

#include "io/files.h"

namespace orcvio {

std::optional<std::filesystem::path> find_ffmpeg() {
  const char* variable = std::getenv("PATH");
  std::istringstream folders(variable != nullptr ? variable : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    const std::filesystem::path program = std::filesystem::path(folder) / "ffmpeg";
    if (!folder.empty() && is_file(program) && ::access(program.c_str(), X_OK) == 0) return program;
  }
  return std::nullopt;
}

bool convert_video(const std::filesystem::path& ffmpeg, const std::filesystem::path& from,
                   const std::filesystem::path& to, int threads) {
  const std::string count = std::to_string(threads);
  // "file:" keeps a name from being read as an option or a protocol. Most players need yuv420p, and that even sides.
  // clang-format off
  std::vector<std::string> words = {
      ffmpeg.string(), "-nostdin", "-loglevel", "error", "-y", "-filter_threads", count,
      "-threads", count, "-i", "file:" + from.string(),
      "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2", "-pix_fmt", "yuv420p",
      "-threads", count, "file:" + to.string()};
  // clang-format on
  std::vector<char*> arguments(words.size() + 1, nullptr);
  for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();

  pid_t child = 0;
  if (::posix_spawn(&child, ffmpeg.c_str(), nullptr, nullptr, arguments.data(), environ) != 0) return false;
  int status = 0;
  while (::waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) return false;
  }
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

}  // namespace orcvio
