#pragma once

#include <cstdint>
#include <memory>

namespace orcvio {

/// Hands out a stream's frame buffers again once they are let go, on whichever thread. Fresh memory would cost a page
/// fault for every 4 KiB, which is more than it costs to read a frame.
class BufferPool {
 public:
  BufferPool();

  /// Uninitialised. The buffer may outlive the pool.
  std::shared_ptr<std::uint8_t[]> take(std::size_t size);

 private:
  struct Shelf;
  std::shared_ptr<Shelf> shelf_;
};

}  // namespace orcvio
