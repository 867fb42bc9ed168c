#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace orcvio::cli {

/// Calls `produce` on another thread, at most `depth` items ahead; with a depth of 0, on the caller's as it asks.
/// Either way, items and exceptions arrive in the same order.
template <typename Item>
class ReadAhead {
 public:
  ReadAhead(std::function<std::optional<Item>()> produce, std::size_t depth)
      : produce_(std::move(produce)), depth_(depth) {
    if (depth > 0) thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
  }

  std::optional<Item> next() {
    if (depth_ == 0) return produce_();
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !queue_.empty() || ended_; });
    if (queue_.empty() && error_) std::rethrow_exception(error_);
    if (queue_.empty()) return std::nullopt;
    Item item = std::move(queue_.front());
    queue_.pop_front();
    changed_.notify_all();
    return item;
  }

 private:
  void work(const std::stop_token& stop) {
    std::exception_ptr error;
    try {
      while (std::optional<Item> item = stop.stop_requested() ? std::nullopt : produce_()) {
        std::unique_lock lock(mutex_);
        queue_.push_back(std::move(*item));
        changed_.notify_all();
        changed_.wait(lock, stop, [&] { return queue_.size() < depth_; });
      }
    } catch (...) {
      error = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    error_ = error;
    ended_ = true;
    changed_.notify_all();
  }

  std::function<std::optional<Item>()> produce_;
  std::size_t depth_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<Item> queue_;
  std::exception_ptr error_;
  bool ended_ = false;
  std::jthread thread_;  // Last, so that it is joined before the rest goes.
};

}  // namespace orcvio::cli
