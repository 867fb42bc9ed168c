#include "frontend/features/patch_template.h"

#include <cstring>

namespace orcvio {
namespace {

using Warp = Eigen::Matrix<float, 2, 3>;

bool patch_fits(const GreyView& image, const Warp& warp) {
  const Eigen::Array2f reach = 0.5F * kTemplatePatch * warp.leftCols<2>().cwiseAbs().rowwise().sum();
  const Eigen::Array2f limit(image.width - 3, image.height - 1);  // Samples read three pixels on, and one down.
  return (warp.col(2).array() > reach).all() && (warp.col(2).array() + reach < limit).all();
}

float smaller_eigenvalue(const Eigen::Matrix2f& symmetric) {
  const float half_gap = 0.5F * (symmetric(0, 0) - symmetric(1, 1));
  return 0.5F * symmetric.trace() - std::sqrt(half_gap * half_gap + symmetric(0, 1) * symmetric(0, 1));
}

/// Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix.
Eigen::Matrix<float, 6, 6> invert_positive(Eigen::Matrix<float, 6, 6> matrix) {
  for (int k = 0; k < 6; ++k) {
    const float inverse_pivot = 1 / matrix(k, k);
    const Eigen::Matrix<float, 6, 1> column = matrix.col(k);
    const Eigen::Matrix<float, 1, 6> row = inverse_pivot * matrix.row(k);
    matrix.noalias() -= column * row;
    matrix.row(k) = row;
    matrix.col(k) = -inverse_pivot * column;
    matrix(k, k) = inverse_pivot;
  }
  return matrix;
}

}  // namespace

std::optional<PatchTemplate> PatchTemplate::create(const GreyView& image, const Vector2& pixel) {
  constexpr float kLeastSlope = 1.5;  // Grey levels per pixel, in the direction that has least.
  constexpr float kShapeDamping = 0.3;
  constexpr int kSide = kTemplatePatch + 2;
  const int left = static_cast<int>(pixel.x()) + 1 - kSide / 2;
  const int top = static_cast<int>(pixel.y()) + 1 - kSide / 2;
  if (left < 0 || top < 0 || left + kSide > image.width || top + kSide > image.height) return std::nullopt;
  PatchTemplate patch_template;
  for (int y = 0; y < kSide; ++y) std::memcpy(&patch_template.pixels_[y * kSide], image.at(left, top + y), kSide);
  patch_template.offset_ = (pixel - Vector2(left, top)).cast<float>().array() - 0.5F * (kSide - 1);

  TemplatePixels patch;
  prepare_anchor(patch_template.pixels_.data(), patch);
  const Eigen::Matrix<float, 8, 8> products(anchor_products(patch).data());
  if (patch.energy < 1) return std::nullopt;
  Eigen::Matrix<float, 6, 6> hessian = products.topLeftCorner<6, 6>();
  for (const int brightness : {6, 7}) {
    const Eigen::Matrix<float, 6, 1> coupling = products.col(brightness).head<6>();
    hessian.noalias() -= coupling * (coupling.transpose() / products(brightness, brightness));
  }
  if (smaller_eigenvalue(hessian.topLeftCorner<2, 2>()) < kLeastSlope * kLeastSlope * products(6, 6)) {
    return std::nullopt;
  }
  // An ideal feature looks the same at every scale, so the shape needs holding back.
  hessian.diagonal().tail<4>().array() += kShapeDamping * hessian.topLeftCorner<2, 2>().trace();
  patch_template.inverse_hessian_ = invert_positive(hessian);
  return patch_template;
}

std::optional<Vector2> PatchTemplate::locate(const GreyView& image, const Vector2& guess) {
  constexpr float kSettled = 0.03;
  return align(image, guess, kSettled);
}

std::optional<Vector2> PatchTemplate::align(const GreyView& image, const Vector2& guess, float settled) {
  constexpr int kIterations = 6;
  constexpr float kLeastCorrelation = 0.75;
  constexpr float kFarthest = 3;
  TemplatePixels patch;
  prepare_anchor(pixels_.data(), patch);
  Warp warp;
  warp << shape_, guess.cast<float>() - shape_ * offset_;
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    if (!patch_fits(image, warp)) return std::nullopt;
    const TemplateError error = compare_anchor(patch, image, warp.data());
    correlation_ = error.correlation;
    const Eigen::Matrix<float, 6, 1> step = inverse_hessian_ * Eigen::Matrix<float, 6, 1>(error.gradient.data());
    const Eigen::Matrix2f stretch = Eigen::Matrix2f::Identity() + step.tail<4>().reshaped(2, 2);
    warp.leftCols<2>() = warp.leftCols<2>() * stretch.inverse();
    warp.col(2) -= warp.leftCols<2>() * step.head<2>();
    if (step.head<2>().squaredNorm() + 4 * step.tail<4>().squaredNorm() < settled * settled) break;
  }
  const Vector2 pixel = (warp * offset_.homogeneous()).cast<double>();
  if (correlation_ < kLeastCorrelation || !((pixel - guess).norm() < kFarthest)) return std::nullopt;
  shape_ = warp.leftCols<2>();
  return pixel;
}

std::optional<Vector2> PatchTemplate::locate_in_other(const GreyView& image, const Vector2& guess,
                                                      Eigen::Matrix2f& stretch) const {
  // A match that is much poorer than this camera's own is of something else, or straddles an edge in depth.
  constexpr float kMostLoss = 0.2;
  // It begins from the last frame's disparity and warp, so the steps after one this short add up to far less.
  constexpr float kSettled = 0.15;
  PatchTemplate other = *this;
  other.shape_ = stretch * shape_;
  std::optional<Vector2> pixel = other.align(image, guess, kSettled);
  if (!pixel || other.correlation_ < correlation_ - kMostLoss) return std::nullopt;
  stretch = other.shape_ * shape_.inverse();
  return pixel;
}

bool PatchTemplate::worn() const {
  constexpr float kFreshCorrelation = 0.9;
  constexpr float kMostStrain = 0.8;
  const float strain = (shape_.transpose() * shape_ - Eigen::Matrix2f::Identity()).norm();
  return correlation_ < kFreshCorrelation || strain > kMostStrain;
}

}  // namespace orcvio
