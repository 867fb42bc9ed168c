#pragma once

// Helpers for tests.

#include <Eigen/Core>
#include <cstdlib>
#include <filesystem>
#include <random>
#include <string>

namespace orcvio::testing {

/// A path among the real recordings. Tests skip when it does not exist.
inline std::filesystem::path data_path(const std::string& name) {
  const char* root = std::getenv("ORCVIO_DATA");
  return std::filesystem::path(root != nullptr ? root : "../shared/data") / name;
}

/// An empty folder that is removed with this object.
class ScratchFolder {
 public:
  ScratchFolder() {
    std::string name = (std::filesystem::temp_directory_path() / "orcvio-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
    path_ = name;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

/// Central differences at zero of a function from a step of `size` numbers to a vector.
template <typename Function>
Eigen::MatrixXd numerical_jacobian(int size, const Function& function, double step = 1e-6) {
  Eigen::MatrixXd jacobian;
  for (int i = 0; i < size; ++i) {
    const Eigen::VectorXd delta = step * Eigen::VectorXd::Unit(size, i);
    const Eigen::VectorXd ahead = function(delta);
    const Eigen::VectorXd behind = function(Eigen::VectorXd(-delta));
    if (i == 0) jacobian.resize(ahead.size(), size);
    jacobian.col(i) = (ahead - behind) / (2 * step);
  }
  return jacobian;
}

/// Standard normal entries.
inline Eigen::MatrixXd random_matrix(int rows, int columns, std::mt19937& random) {
  std::normal_distribution<double> normal;
  Eigen::MatrixXd matrix(rows, columns);
  for (Eigen::Index i = 0; i < matrix.size(); ++i) matrix(i) = normal(random);
  return matrix;
}

inline double largest_difference(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  return (a - b).cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
}

}  // namespace orcvio::testing
