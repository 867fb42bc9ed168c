#pragma once

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace orcvio::simulation {

/// Calls `task(i)` for each i below `count`, on at most `threads` threads including this one. Exceptions propagate.
template <typename Task>
void parallel_for(int count, int threads, const Task& task) {
  std::atomic<int> next = 0;
  const auto work = [&] {
    for (int i = next++; i < count; i = next++) task(i);
  };
  std::vector<std::future<void>> others;
  for (int i = 1; i < std::min(threads, count); ++i) others.push_back(std::async(std::launch::async, work));
  work();
  for (std::future<void>& other : others) other.get();
}

}  // namespace orcvio::simulation
