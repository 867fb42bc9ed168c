#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

namespace orcvio::dnn {

/// A network does not make sense, or does not fit its input.
struct NetworkError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A network may be sound, but uses what this runtime lacks.
struct Unsupported : NetworkError {
  using NetworkError::NetworkError;
};

inline void require(bool condition, const char* fault) {
  if (!condition) throw NetworkError(fault);
}

using Shape = std::vector<std::int64_t>;

constexpr std::size_t kMostAxes = 8;
constexpr std::int64_t kMostElements = std::int64_t{1} << 28;

/// Throws NetworkError if a side is negative, or the shape is over those limits.
std::int64_t element_count(const Shape& shape);

/// A strided view of shared numbers, as in NumPy, so that slicing, transposing and broadcasting copy nothing. Images
/// have ONNX's axes N, C, H, W, but lie in memory with their channels last.
struct Tensor {
  Shape shape;
  Shape strides;
  std::shared_ptr<float> data;  ///< The first element. A kernel may read up to a vector beyond the last.
  bool integral = false;        ///< Shapes and indices are floats too, which is exact up to 2^24.

  /// Not initialised. `order` lists the axes from the outermost in memory; empty means row-major.
  static Tensor allocate(const Shape& shape, const Shape& order = {});
  static Tensor of(const Shape& shape, std::span<const float> values);
  static Tensor of_integers(const Shape& values);

  [[nodiscard]] int rank() const { return static_cast<int>(shape.size()); }
  [[nodiscard]] std::int64_t size() const { return element_count(shape); }
  /// Counts a negative axis from the end, and throws if there is none such.
  [[nodiscard]] int axis(std::int64_t number) const;
  /// The axes, from the outermost in memory.
  [[nodiscard]] Shape order() const;

  [[nodiscard]] Tensor sliced(int axis, std::int64_t first, std::int64_t count, std::int64_t step = 1) const;
  [[nodiscard]] Tensor transposed(const Shape& axes) const;
  [[nodiscard]] Tensor broadcast(const Shape& wanted) const;
  /// These two copy only if they must.
  [[nodiscard]] Tensor reshaped(const Shape& wanted) const;
  [[nodiscard]] Tensor dense() const;

  [[nodiscard]] std::vector<float> values() const;
  [[nodiscard]] Shape integers() const;

  /// Writes to the shared numbers. The source is broadcast.
  void assign(const Tensor& source) const;
};

/// The shape that both broadcast to.
Shape common_shape(const Shape& a, const Shape& b);

/// While one is `Lent`, this thread's tensors reuse its memory. Fresh pages would cost a fifth of a network's time.
class Workspace {
 public:
  class Lent {
   public:
    explicit Lent(Workspace& workspace);
    Lent(const Lent&) = delete;
    Lent& operator=(const Lent&) = delete;
    ~Lent();
  };

  std::shared_ptr<float> take(std::size_t count);

 private:
  std::vector<std::pair<std::size_t, std::shared_ptr<float>>> buffers_;  ///< In order of size.
};

}  // namespace orcvio::dnn
