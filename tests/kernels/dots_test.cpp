#include "kernels/dots.hpp"

#include <gtest/gtest.h>

#include <vector>

#include "kernels/random.hpp"
#include "support/targets.hpp"

namespace symnmf::testing {
namespace {

TEST(Dots, PlainTwinAddsTheProducts) {
  const std::vector<double> A{1, 2, 3, 4};
  PackedRows<double> B(1, 2);
  B.at(0, 0) = 10;
  B.at(0, 1) = 100;
  std::vector<double> out(2 * B.rows(), 1);
  plain::add_dots(A.data(), 2, B, out.data());
  EXPECT_EQ(out[0], 211);
  EXPECT_EQ(out[1], 1);
  EXPECT_EQ(out[B.rows()], 431);
}

/// Small integers make every sum exact, fused or not.
template <class T>
void expect_agreement(Index rows, Index others, Index depth) {
  const Random random(rows);
  std::vector<T> A(rows * depth);
  for (Index k = 0; k < rows * depth; ++k) A[k] = static_cast<T>(random.below(k, 19) - 9);
  PackedRows<T> B(others, depth);
  for (Index k = 0; k < others * depth; ++k) {
    B.at(k / depth, k % depth) = static_cast<T>(random.fork(1).below(k, 19) - 9);
  }
  std::vector<T> fast(rows * B.rows(), 3);
  std::vector<T> expected = fast;
  add_dots(A.data(), rows, B, fast.data());
  plain::add_dots(A.data(), rows, B, expected.data());
  EXPECT_EQ(fast, expected) << rows << " x " << others << " x " << depth;
}

TEST(Dots, AgreeWithThePlainTwinOnEveryTarget) {
  for_each_target([] {
    for (const Index rows : {0, 1, 6, 17}) {
      for (const Index others : {1, 32, 35}) {
        for (const Index depth : {1, 7, 256, 515}) {
          expect_agreement<float>(rows, others, depth);
          expect_agreement<double>(rows, others, depth);
        }
      }
    }
  });
}

}  // namespace
}  // namespace symnmf::testing
