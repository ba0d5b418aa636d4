#include "solver/rivals/cholesky.hpp"

#include <Eigen/Cholesky>

#include "kernels/dots.hpp"

namespace symnmf {
namespace {

/// out += A·Bᵀ, for a square B and row-major arrays as wide as it.
void add_product(const double* A, Index rows, const RowMatrix& B, double* out) {
  const Index width = B.rows();
  PackedRows<double> packed(width, width);
  for (Index j = 0; j < width; ++j) {
    for (Index k = 0; k < width; ++k) packed.at(j, k) = B(j, k);
  }
  for (Index i = 0; i < rows; i += kDotsBlockRows) {
    add_dots(A + i * width, std::min(kDotsBlockRows, rows - i), packed, out + i * width);
  }
}

}  // namespace

bool Cholesky::factorize() {
  for (Index p = 0; p < std::ssize(panels_); ++p) {
    Panel& panel = panels_[p];
    for (Index earlier = 0; earlier < p; ++earlier) {
      const auto left = panels_[earlier].bottomRows(panel.rows());
      add_product(left.data(), panel.rows(), -left.topRows(kWidth), panel.data());
    }
    const Eigen::LLT<Eigen::MatrixXd> diagonal(panel.topRows(kWidth));
    if (diagonal.info() != Eigen::Success) return false;
    const RowMatrix inverse = diagonal.matrixL().solve(Eigen::MatrixXd::Identity(kWidth, kWidth));
    Panel solved = Panel::Zero(panel.rows(), kWidth);
    add_product(panel.data(), panel.rows(), inverse, solved.data());
    solved.topRows(kWidth) = inverse;
    panel = std::move(solved);
  }
  return true;
}

Eigen::VectorXd Cholesky::solve(const Eigen::VectorXd& b) const {
  Eigen::VectorXd x = Eigen::VectorXd::Zero(kWidth * std::ssize(panels_));
  x.head(b.size()) = b;
  for (const Panel& panel : panels_) {
    auto part = x.tail(panel.rows()).head(kWidth);
    const Index below = panel.rows() - kWidth;
    part = panel.topRows(kWidth).lazyProduct(part).eval();
    x.tail(below) -= panel.bottomRows(below).lazyProduct(part);
  }
  for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
    auto part = x.tail(panel->rows()).head(kWidth);
    const Index below = panel->rows() - kWidth;
    part -= panel->bottomRows(below).transpose().lazyProduct(x.tail(below));
    part = panel->topRows(kWidth).transpose().lazyProduct(part).eval();
  }
  return x.head(b.size());
}

}  // namespace symnmf
