#pragma once

#include <chrono>
#include <string>

namespace orcvio::cli {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Progress on standard error: a bar on a terminal, and a plain line now and then in a pipe.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// Cheap enough to call for every frame.
  void update(double share, std::size_t frames, std::string_view status);
  /// Prints a line above the bar.
  void say(const std::string& line);
  void clear();

 private:
  Stopwatch watch_;
  bool terminal_;
  bool drawn_ = false;
  double next_time_;
};

/// From now on, the first Ctrl-C or SIGTERM only sets `interrupting_signal`; a second ends the program.
void catch_interrupts();
/// 0 until one arrives.
int interrupting_signal();

}  // namespace orcvio::cli
