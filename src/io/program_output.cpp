#include "io/program_output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <system_error>

#include "orcvio/error.h"

namespace orcvio {
namespace {

/// Returns 0 or an error number.
int spawn_into(int output, std::vector<std::string>& command, pid_t& process) {
  std::vector<char*> words(command.size() + 1, nullptr);
  for (std::size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  // In a group of its own, it does not see the Ctrl-C that is meant for us.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int error = posix_spawnp(&process, words[0], &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

ProgramOutput::ProgramOutput(std::vector<std::string> command) {
  const auto failure = [&](int error) {
    return InputError(
        fmt::format("cannot start {}: {}; is it installed?", command[0], std::generic_category().message(error)));
  };
  std::array<int, 2> ends = {};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw failure(errno);
  output_ = ::fdopen(ends[0], "r");
  const int error = output_ != nullptr ? spawn_into(ends[1], command, process_) : errno;
  ::close(ends[1]);
  if (error == 0) return;
  output_ != nullptr ? std::fclose(output_) : ::close(ends[0]);
  throw failure(error);
}

ProgramOutput::~ProgramOutput() {
  ::kill(process_, SIGKILL);
  std::fclose(output_);
  while (::waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

std::optional<std::string> ProgramOutput::line() {
  std::array<char, 256> text = {};
  if (std::fgets(text.data(), text.size(), output_) == nullptr) return std::nullopt;
  return std::string(text.data(), std::strcspn(text.data(), "\r\n"));
}

bool ProgramOutput::read(void* bytes, std::size_t count) { return std::fread(bytes, 1, count, output_) == count; }

}  // namespace orcvio
