#include "process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ament_index_cpp/get_package_prefix.hpp>
#include <csignal>
#include <fstream>
#include <sstream>
#include <system_error>

namespace orcvio_ros {

Process::Process(std::vector<std::string> command, std::filesystem::path log) : log_(std::move(log)) {
  std::vector<char*> words(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) words[i] = command[i].data();
  id_ = fork();
  if (id_ < 0) throw std::system_error(errno, std::generic_category(), "fork");
  if (id_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);  // `ros2 launch` then passes an interrupt on.
  dup2(open(log_.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0644), STDOUT_FILENO);
  dup2(STDOUT_FILENO, STDERR_FILENO);
  execvp(words[0], words.data());
  _exit(127);
}

int Process::wait() {
  if (id_ > 0) waitpid(id_, &status_, 0);
  id_ = 0;
  return WIFEXITED(status_) ? WEXITSTATUS(status_) : -1;
}

int Process::interrupt() {
  if (id_ > 0) kill(id_, SIGINT);
  return wait();
}

std::string Process::log() const { return file_content(log_); }

std::vector<std::string> node_command(const std::vector<std::string>& parameters,
                                      const std::vector<std::string>& remappings) {
  std::vector<std::string> command = {
      ament_index_cpp::get_package_prefix("orcvio_ros2") + "/lib/orcvio_ros2/orcvio_node", "--ros-args"};
  for (const std::string& parameter : parameters) command.insert(command.end(), {"-p", parameter});
  for (const std::string& remapping : remappings) command.insert(command.end(), {"-r", remapping});
  return command;
}

std::string file_content(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

}  // namespace orcvio_ros
