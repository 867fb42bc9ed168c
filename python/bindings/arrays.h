#pragma once

// Matrices, poses and images as NumPy arrays. They go through Python's buffer protocol, and never through NumPy's C
// interface as pybind11/numpy.h does, so one build serves NumPy 1 and 2 whatever the version of pybind11.

#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <optional>

#include "orcvio/error.h"
#include "orcvio/image.h"
#include "orcvio/pose.h"

namespace orcvio::python {

/// A new array, and its elements in the order of its rows.
template <typename Number>
struct NewArray {
  static constexpr const char* kElement = std::is_same_v<Number, double>         ? "float64"
                                          : std::is_same_v<Number, std::int64_t> ? "int64"
                                                                                 : "uint8";

  explicit NewArray(const pybind11::tuple& shape)
      : array(pybind11::module_::import("numpy").attr("empty")(shape, kElement)),
        data(static_cast<Number*>(array.request(true).ptr)) {}

  pybind11::buffer array;
  Number* data;
};

using RowMajorView = Eigen::Map<Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

/// Returns false unless the source has numbers in the matrix's shape. A vector may be flat. Without `convert`, the
/// source must be an array already.
bool read_matrix(pybind11::handle source, bool convert, Eigen::Ref<Eigen::MatrixXd> matrix);
/// A copy. That of a vector is flat.
pybind11::object array_from_matrix(const Eigen::Ref<const Eigen::MatrixXd>& matrix, bool writeable);
/// Throws InputError unless the matrix is a rigid transform.
Pose pose_from_matrix(const Eigen::Matrix4d& matrix);
/// Copies the pixels. Returns nothing for what is no array, and throws InputError unless they are uint8, grey or BGR.
std::optional<Image> image_from_array(pybind11::handle source);
/// A read-only view that keeps the pixels alive.
pybind11::object array_from_image(const Image& image);
/// Binds the owner of such views.
void bind_pixels(pybind11::module_& module);

}  // namespace orcvio::python

namespace pybind11::detail {

template <int Rows, int Columns>
struct type_caster<Eigen::Matrix<double, Rows, Columns>> {
  using Matrix = Eigen::Matrix<double, Rows, Columns>;
  PYBIND11_TYPE_CASTER(Matrix, const_name("numpy.ndarray[") + const_name<Rows>() + const_name(", ") +
                                   const_name<Columns>() + const_name("]"));

  bool load(handle source, bool convert) { return orcvio::python::read_matrix(source, convert, value); }

  /// A field's copy is read-only, as a change to it would be lost.
  static handle cast(const Matrix& matrix, return_value_policy policy, handle /*parent*/) {
    return orcvio::python::array_from_matrix(matrix, policy != return_value_policy::reference_internal).release();
  }
};

template <>
struct type_caster<orcvio::Pose> {
  PYBIND11_TYPE_CASTER(orcvio::Pose, const_name("numpy.ndarray[4, 4]"));

  bool load(handle source, bool convert) {
    Eigen::Matrix4d matrix;
    if (!orcvio::python::read_matrix(source, convert, matrix)) return false;
    value = orcvio::python::pose_from_matrix(matrix);
    return true;
  }

  static handle cast(const orcvio::Pose& pose, return_value_policy /*policy*/, handle /*parent*/) {
    return orcvio::python::array_from_matrix(pose.matrix(), true).release();
  }
};

template <>
struct type_caster<orcvio::Image> {
  PYBIND11_TYPE_CASTER(orcvio::Image, const_name("Optional[numpy.ndarray]"));

  bool load(handle source, bool /*convert*/) {
    if (source.is_none()) return true;
    const std::optional<orcvio::Image> image = orcvio::python::image_from_array(source);
    if (image) value = *image;
    return image.has_value();
  }

  static handle cast(const orcvio::Image& image, return_value_policy /*policy*/, handle /*parent*/) {
    return image.empty() ? none().release() : orcvio::python::array_from_image(image).release();
  }
};

}  // namespace pybind11::detail
