#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

namespace orcvio {

/// Prepares items ahead of their use: `read` makes them one at a time, and `refine` works on several at once. The
/// caller lends a hand rather than wait, so with no helper it does everything itself. However many there are, items and
/// exceptions arrive in the same order.
template <typename Item>
class ReadAhead {
 public:
  using Read = std::function<std::optional<Item>()>;
  /// `worker` is 0 for the caller's thread, and counts the helpers from 1.
  using Refine = std::function<void(Item& item, std::size_t worker)>;

  ReadAhead(Read read, Refine refine, std::size_t helpers)
      : read_(std::move(read)), refine_(std::move(refine)), depth_(2 * helpers + 4) {
    for (std::size_t worker = 1; worker <= helpers; ++worker) {
      helpers_.emplace_back([this, worker](const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (changed_.wait(lock, stop, [&] { return errand_ || can_read(); }) && !stop.stop_requested()) {
          errand_ ? run_errand(lock) : prepare(lock, worker);
        }
      });
    }
  }

  /// Not to be called again once it has returned nothing or thrown.
  std::optional<Item> next() {
    std::unique_lock lock(mutex_);
    const auto ready = [&] { return !slots_.empty() && slots_.front().done; };
    for (; !ready(); changed_.wait(lock, [&] { return ready() || can_read(); })) {
      if (can_read()) prepare(lock, 0);
    }
    Slot slot = std::move(slots_.front());
    slots_.pop_front();
    changed_.notify_all();
    if (slot.error) std::rethrow_exception(slot.error);
    return std::move(slot.item);
  }

  /// Offers other work to the next helper that is free. It is dropped if none is before the next offer.
  void offer(std::function<void()> errand) {
    const std::scoped_lock lock(mutex_);
    errand_ = std::move(errand);
    changed_.notify_all();
  }

 private:
  struct Slot {
    std::optional<Item> item;
    std::exception_ptr error;
    bool done = false;
  };

  [[nodiscard]] bool can_read() const { return !reading_ && !ended_ && slots_.size() < depth_; }

  void run_errand(std::unique_lock<std::mutex>& lock) {
    const std::function<void()> errand = std::exchange(errand_, nullptr);
    lock.unlock();
    errand();
    lock.lock();
  }

  void prepare(std::unique_lock<std::mutex>& lock, std::size_t worker) {
    Slot& slot = slots_.emplace_back();  // A deque's other elements come and go without moving it.
    const auto unlocked = [&](const auto& work) {
      lock.unlock();
      try {
        work();
      } catch (...) {
        slot.error = std::current_exception();
      }
      lock.lock();
    };
    reading_ = true;
    unlocked([&] { slot.item = read_(); });
    reading_ = false;
    ended_ = !slot.item;
    changed_.notify_all();
    if (slot.item) unlocked([&, &item = *slot.item] { refine_(item, worker); });
    slot.done = true;
    changed_.notify_all();
  }

  Read read_;
  Refine refine_;
  std::size_t depth_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<Slot> slots_;
  std::function<void()> errand_;
  bool reading_ = false;
  bool ended_ = false;
  std::vector<std::jthread> helpers_;  // Last, so that they are joined before the rest goes.
};

}  // namespace orcvio
