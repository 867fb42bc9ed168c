#include "core/assignment.h"

#include <algorithm>
#include <limits>

namespace orcvio {
namespace {

/// Adds rows one by one along shortest augmenting paths. It needs no more rows than columns.
class Hungarian {
 public:
  explicit Hungarian(const Eigen::MatrixXd& cost)
      : cost_(cost),
        root_(static_cast<int>(cost.cols())),
        row_potential_(cost.rows(), 0),
        column_potential_(root_ + 1, 0),
        owner_(root_ + 1, -1) {
    for (int row = 0; row < cost.rows(); ++row) add(row);
  }

  [[nodiscard]] int row_of(int column) const { return owner_[column]; }

 private:
  void add(int row) {
    std::vector<double> slack(root_ + 1, std::numeric_limits<double>::infinity());
    std::vector<int> previous(root_ + 1, root_);
    std::vector<bool> reached(root_ + 1, false);
    owner_[root_] = row;
    int column = root_;
    while (owner_[column] >= 0) {
      reached[column] = true;
      const int from = owner_[column];
      int nearest = -1;
      for (int j = 0; j < root_; ++j) {
        if (reached[j]) continue;
        const double reduced = cost_(from, j) - row_potential_[from] - column_potential_[j];
        if (reduced < slack[j]) {
          slack[j] = reduced;
          previous[j] = column;
        }
        if (nearest < 0 || slack[j] < slack[nearest]) nearest = j;
      }
      const double distance = slack[nearest];
      for (int j = 0; j <= root_; ++j) {
        if (reached[j]) {
          row_potential_[owner_[j]] += distance;
          column_potential_[j] -= distance;
        } else {
          slack[j] -= distance;
        }
      }
      column = nearest;
    }
    for (; column != root_; column = previous[column]) owner_[column] = owner_[previous[column]];
  }

  const Eigen::MatrixXd& cost_;
  int root_;  ///< An extra column, where each path starts.
  std::vector<double> row_potential_;
  std::vector<double> column_potential_;
  std::vector<int> owner_;
};

}  // namespace

std::vector<int> best_assignment(const Eigen::MatrixXd& gain) {
  Eigen::MatrixXd cost = Eigen::MatrixXd::Zero(gain.rows(), std::max(gain.rows(), gain.cols()));
  cost.leftCols(gain.cols()) = (gain.array() > 0).select(-gain, 0);
  const Hungarian solution(cost);
  std::vector<int> columns(gain.rows(), -1);
  for (int column = 0; column < gain.cols(); ++column) {
    const int row = solution.row_of(column);
    if (row >= 0 && gain(row, column) > 0) columns[row] = column;
  }
  return columns;
}

}  // namespace orcvio
