#include "parallel/anderson.hpp"

#include <Eigen/Cholesky>

namespace metachron {

void Anderson::improve(std::span<double> x, std::span<const double> residual) {
  Eigen::Map<Eigen::VectorXd> next(x.data(), std::ssize(x));
  const Eigen::Map<const Eigen::VectorXd> r(residual.data(), std::ssize(x));
  next += r;
  if (has_last_) changes_.push_back({r - last_residual_, next - last_image_});
  if (std::ssize(changes_) > depth_) changes_.pop_front();
  last_residual_ = r;
  last_image_ = next;
  has_last_ = true;
  if (changes_.empty()) return;

  // The normal equations of the least residual, with their right side as the last column.
  const Index count = std::ssize(changes_);
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(count, count + 1);
  for (Index i = 0; i < count; ++i) {
    for (Index k = 0; k <= i; ++k) products(i, k) = changes_[i].residual.dot(changes_[k].residual);
    products(i, count) = changes_[i].residual.dot(r);
  }
  ranks_.reduce({products.data(), static_cast<std::size_t>(products.size())}, MPI_SUM);
  // Keeps changes that are nearly parallel from getting large, opposite weights.
  constexpr double damping = 1e-10;
  Eigen::MatrixXd matrix = products.leftCols(count);
  matrix.diagonal() *= 1 + damping;
  const Eigen::VectorXd weights = matrix.ldlt().solve(products.col(count));
  for (Index i = 0; i < count; ++i) next -= weights[i] * changes_[i].image;
}

void Anderson::restart() {
  has_last_ = false;
  changes_.clear();
}

}  // namespace metachron
