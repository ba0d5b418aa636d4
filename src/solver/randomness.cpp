#include "solver/randomness.hpp"

#include <cstring>
#include <vector>

#include "kernels/threads.hpp"

namespace symnmf {

RowArray random_rows(const Problem& problem, Index columns, Random random, double low,
                     double high) {
  RowArray rows(problem.M.local_rows(), columns, problem.precision);
  // On a sparse graph the draws would cost as much as a sweep, so each one gives four entries.
  const Index draws = (columns + 3) / 4;
  const Index first_row = problem.M.first_row();
  in_parallel(rows.rows(), 16 * columns, [&](Index begin, Index end) {
    with_type(problem.precision, [&]<class T>(T) {
      const auto spacing = static_cast<T>((high - low) / 0x1p16);
      const auto least = static_cast<T>(low + spacing / 2);
      std::vector<std::uint16_t> digits(4 * draws);
      for (Index i = begin; i < end; ++i) {
        for (Index d = 0; d < draws; ++d) {
          const std::uint64_t bits = random.bits((first_row + i) * draws + d);
          std::memcpy(&digits[4 * d], &bits, sizeof bits);
        }
        T* row = rows.row<T>(i);
        for (Index j = 0; j < columns; ++j) row[j] = least + spacing * digits[j];
      }
    });
  });
  return rows;
}

}  // namespace symnmf
