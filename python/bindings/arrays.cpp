#include "arrays.h"

#include "io/images/image_file.h"

namespace orcvio::python {

namespace py = pybind11;

namespace {

/// Lends an image's pixels to an array.
struct Pixels {
  Image image;
};

/// `numpy.asarray` with packed rows, or nothing if that fails.
std::optional<py::buffer> packed_array(py::handle source, const py::object& element) {
  const py::module_ numpy = py::module_::import("numpy");
  try {
    return numpy.attr("asarray")(source, element, "C");
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_TypeError) && !error.matches(PyExc_ValueError)) throw;
    return std::nullopt;
  }
}

}  // namespace

bool read_matrix(py::handle source, bool convert, Eigen::Ref<Eigen::MatrixXd> matrix) {
  if (!convert && !py::isinstance<py::buffer>(source)) return false;
  const std::optional<py::buffer> array = packed_array(source, py::str("float64"));
  if (!array) return false;
  const py::buffer_info numbers = array->request();
  const bool flat = matrix.cols() == 1 && numbers.shape == std::vector<py::ssize_t>{matrix.rows()};
  if (!flat && numbers.shape != std::vector<py::ssize_t>{matrix.rows(), matrix.cols()}) return false;
  matrix = RowMajorView(static_cast<double*>(numbers.ptr), matrix.rows(), matrix.cols());
  return true;
}

py::object array_from_matrix(const Eigen::Ref<const Eigen::MatrixXd>& matrix, bool writeable) {
  const NewArray<double> copy(matrix.cols() == 1 ? py::tuple(py::make_tuple(matrix.rows()))
                                                 : py::tuple(py::make_tuple(matrix.rows(), matrix.cols())));
  RowMajorView(copy.data, matrix.rows(), matrix.cols()) = matrix;
  if (!writeable) copy.array.attr("setflags")(false);
  return copy.array;
}

Pose pose_from_matrix(const Eigen::Matrix4d& matrix) {
  constexpr double kTolerance = 1e-4;  // Admits single precision.
  const Eigen::Matrix3d rotation = matrix.topLeftCorner<3, 3>();
  if (!matrix.allFinite() || !rotation.isUnitary(kTolerance) || rotation.determinant() < 0 ||
      (matrix.row(3) - Eigen::RowVector4d::UnitW()).norm() > kTolerance) {
    throw InputError("the pose is not a rigid transform; expected [[R, t], [0, 1]] with a rotation R");
  }
  return Pose(matrix);
}

std::optional<Image> image_from_array(py::handle source) {
  const std::optional<py::buffer> array = packed_array(source, py::none());
  if (!array) return std::nullopt;
  const auto shape = array->attr("shape").cast<std::vector<py::ssize_t>>();
  const py::ssize_t channels = shape.size() == 3 ? shape[2] : std::ssize(shape) - 1;
  if (!py::object(array->attr("dtype")).equal(py::str("uint8")) || shape.size() > 3 ||
      (channels != 1 && channels != 3)) {
    throw InputError(
        py::str("the image is {} of shape {}; expected uint8 of shape (height, width) or (height, width, 3)")
            .format(array->attr("dtype"), array->attr("shape"))
            .cast<std::string>());
  }
  check_image_size(shape[1], shape[0]);
  return Image(static_cast<int>(shape[1]), static_cast<int>(shape[0]), static_cast<int>(channels),
               static_cast<const std::uint8_t*>(array->request().ptr));
}

py::object array_from_image(const Image& image) { return py::module_::import("numpy").attr("asarray")(Pixels{image}); }

void bind_pixels(py::module_& module) {
  py::class_<Pixels>(module, "_Pixels", py::buffer_protocol()).def_buffer([](const Pixels& self) {
    const Image& image = self.image;
    auto* const pixels = const_cast<std::uint8_t*>(image.data());
    constexpr bool kReadOnly = true;
    if (image.channels() == 1) {
      return py::buffer_info(pixels, {image.height(), image.width()}, {image.width(), 1}, kReadOnly);
    }
    return py::buffer_info(pixels, {image.height(), image.width(), 3}, {3 * image.width(), 3, 1}, kReadOnly);
  });
}

}  // namespace orcvio::python
