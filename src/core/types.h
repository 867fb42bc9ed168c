#pragma once

#include "orcvio/pose.h"

namespace orcvio {

template <int Rows, int Columns>
using Matrix = Eigen::Matrix<double, Rows, Columns>;

using Vector2 = Eigen::Vector2d;
using Vector3 = Eigen::Vector3d;
using Vector6 = Matrix<6, 1>;
using Matrix2 = Eigen::Matrix2d;
using Matrix3 = Eigen::Matrix3d;
using Matrix6 = Matrix<6, 6>;

constexpr double kGravity = 9.81;
constexpr double kDegree = 3.14159265358979323846 / 180;

constexpr double square(double value) { return value * value; }

}  // namespace orcvio
