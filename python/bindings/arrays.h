#pragma once

// Poses and images as NumPy arrays.

#include <pybind11/eigen.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "orcvio/error.h"
#include "orcvio/image.h"
#include "orcvio/pose.h"

namespace orcvio::python {

/// Throws InputError unless the matrix is a rigid transform.
Pose pose_from_matrix(const Eigen::Matrix4d& matrix);
/// Copies the pixels. Throws InputError unless they are uint8, grey or BGR.
Image image_from_array(const pybind11::array& array);
/// A read-only view that keeps the pixels alive.
pybind11::array array_from_image(const Image& image);

}  // namespace orcvio::python

namespace pybind11::detail {

template <>
struct type_caster<orcvio::Pose> {
  PYBIND11_TYPE_CASTER(orcvio::Pose, const_name("numpy.ndarray[4, 4]"));

  bool load(handle source, bool convert) {
    make_caster<Eigen::Matrix4d> matrix;
    if (!matrix.load(source, convert)) return false;
    value = orcvio::python::pose_from_matrix(cast_op<Eigen::Matrix4d&>(matrix));
    return true;
  }

  static handle cast(const orcvio::Pose& pose, return_value_policy /*policy*/, handle /*parent*/) {
    return pybind11::cast(pose.matrix(), return_value_policy::copy).release();
  }
};

template <>
struct type_caster<orcvio::Image> {
  PYBIND11_TYPE_CASTER(orcvio::Image, const_name("Optional[numpy.ndarray]"));

  bool load(handle source, bool /*convert*/) {
    if (source.is_none()) return true;
    const array pixels = array::ensure(source);
    if (pixels) value = orcvio::python::image_from_array(pixels);
    return static_cast<bool>(pixels);
  }

  static handle cast(const orcvio::Image& image, return_value_policy /*policy*/, handle /*parent*/) {
    return image.empty() ? none().release() : orcvio::python::array_from_image(image).release();
  }
};

}  // namespace pybind11::detail
