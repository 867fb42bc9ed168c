#include "io/images/buffer_pool.h"

#include <array>
#include <mutex>

namespace orcvio {

struct BufferPool::Shelf {
  struct Buffer {
    std::unique_ptr<std::uint8_t[]> bytes;
    std::size_t size = 0;
  };

  /// When the shelf is full, the buffer that has been on it longest goes.
  void put(Buffer buffer) {
    const std::lock_guard lock(mutex);
    for (Buffer& place : buffers) {
      std::swap(place, buffer);
      if (!buffer.bytes) return;
    }
  }

  /// The newest that fits, as it is the likeliest to be in the cache.
  Buffer take(std::size_t size) {
    const std::lock_guard lock(mutex);
    for (Buffer& place : buffers) {
      if (place.bytes && place.size >= size && place.size <= size + size / 4) return std::move(place);
    }
    return {std::make_unique_for_overwrite<std::uint8_t[]>(size), size};
  }

  std::mutex mutex;
  std::array<Buffer, 8> buffers;
};

BufferPool::BufferPool() : shelf_(std::make_shared<Shelf>()) {}

std::shared_ptr<std::uint8_t[]> BufferPool::take(std::size_t size) {
  Shelf::Buffer buffer = shelf_->take(size);
  return {buffer.bytes.release(), [shelf = shelf_, held = buffer.size](std::uint8_t* bytes) {
            shelf->put({std::unique_ptr<std::uint8_t[]>(bytes), held});
          }};
}

}  // namespace orcvio
