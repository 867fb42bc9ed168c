#include "arrays.h"

#include "io/images/image_file.h"

namespace orcvio::python {

namespace py = pybind11;

Pose pose_from_matrix(const Eigen::Matrix4d& matrix) {
  constexpr double kTolerance = 1e-4;  // Admits single precision.
  const Eigen::Matrix3d rotation = matrix.topLeftCorner<3, 3>();
  if (!matrix.allFinite() || !rotation.isUnitary(kTolerance) || rotation.determinant() < 0 ||
      (matrix.row(3) - Eigen::RowVector4d::UnitW()).norm() > kTolerance) {
    throw InputError("the pose is not a rigid transform; expected [[R, t], [0, 1]] with a rotation R");
  }
  return Pose(matrix);
}

Image image_from_array(const py::array& array) {
  const auto channels = array.ndim() == 3 ? array.shape(2) : array.ndim() - 1;
  if (!py::isinstance<py::array_t<std::uint8_t>>(array) || array.ndim() > 3 || (channels != 1 && channels != 3)) {
    throw InputError(
        py::str("the image is {} of shape {}; expected uint8 of shape (height, width) or (height, width, 3)")
            .format(array.dtype(), array.attr("shape"))
            .cast<std::string>());
  }
  check_image_size(array.shape(1), array.shape(0));
  const py::array_t<std::uint8_t, py::array::c_style> rows(array);
  return {static_cast<int>(array.shape(1)), static_cast<int>(array.shape(0)), static_cast<int>(channels), rows.data()};
}

py::array array_from_image(const Image& image) {
  std::vector<py::ssize_t> shape = {image.height(), image.width()};
  if (image.channels() > 1) shape.push_back(image.channels());
  const py::capsule owner(new Image(image), [](void* shared) { delete static_cast<Image*>(shared); });
  py::array array = py::array_t<std::uint8_t>(shape, image.data(), owner);
  array.attr("setflags")(py::arg("write") = false);
  return array;
}

}  // namespace orcvio::python
