// M = AAᵀ, held as the own rows of A. A product is W = AᵀX, summed over the processes, and then AW.
// So no process needs another's rows of X, and no moves are gathered.

#include <cmath>
#include <numeric>

#include "kernels/sparse_products.hpp"
#include "kernels/thin_products.hpp"
#include "matrix/blocks.hpp"
#include "matrix/exchange/block_exchange.hpp"
#include "matrix/scatter.hpp"

namespace symnmf {
namespace {

class DenseFactor {
 public:
  DenseFactor(DenseRows rows, Precision precision, double factor)
      : A_(rows.rows(), rows.columns(), precision) {
    std::vector<double> row(rows.columns());
    for (Index i = 0; i < rows.rows(); ++i) {
      rows.read(i, 0, row);
      with_type(precision, [&]<class T>(T) {
        for (Index j = 0; j < A_.columns(); ++j) A_.row<T>(i)[j] = static_cast<T>(factor * row[j]);
      });
    }
  }

  /// W = AᵀX.
  void project(const RowArray& X, std::vector<double>& W) const {
    std::fill(W.begin(), W.end(), 0.0);
    for_each_part(X.precision(), [&](const RowArray& part, Index first) {
      add_cross_product(part, X.slice(first, part.rows()), W.data());
    });
  }

  /// Computes W = AᵀD.
  class RowProjector {
   public:
    RowProjector(const DenseFactor& factor, Index /*rank*/)
        : A_(factor.A_), part_(factor.part_rows(), A_.columns(), A_.precision()) {}

    void operator()(const ListedRows& D, std::vector<double>& W) {
      std::fill(W.begin(), W.end(), 0.0);
      for (Index first = 0; first < D.size(); first += part_.rows()) {
        const ListedRows some = D.slice(first, std::min(part_.rows(), D.size() - first));
        part_.gather(A_, some.rows);
        add_cross_product(part_.slice(0, some.size()), some.values, W.data());
      }
    }

   private:
    const RowArray& A_;
    RowArray part_;
  };

  /// The copies of a part of A, one of them perhaps in double.
  double scratch_bytes(int /*threads*/) const {
    return (A_.precision() == Precision::Single ? 3.0 : 1.0) * part_rows() * A_.row_bytes();
  }

  /// Y (+)= AW.
  void expand(const RowArray& W, RowArray& Y, bool accumulate) const {
    for_each_part(W.precision(), [&](const RowArray& part, Index first) {
      RowArray rows = Y.slice(first, part.rows());
      multiply_small(part, W, rows, accumulate);
    });
  }

  void read_row(Index i, StoredRow& row) const {
    row.values.resize(A_.columns());
    A_.slice(i, 1).copy_to(row.values.data());
  }

 private:
  /// Copies of A are made this many rows at a time.
  Index part_rows() const {
    return std::min(A_.rows(), std::max<Index>((Index{1} << 21) / A_.row_bytes(), 256));
  }

  template <class Work>
  void for_each_part(Precision precision, const Work& work) const {
    if (precision == A_.precision()) return work(A_, 0);
    for (Index first = 0; first < A_.rows(); first += part_rows()) {
      work(A_.slice(first, std::min(part_rows(), A_.rows() - first)).clone(precision), first);
    }
  }

  RowArray A_;
};

/// The same operations as DenseFactor.
class SparseFactor {
 public:
  SparseFactor(SparseRows rows, Index columns, Precision precision, double factor)
      : A_(std::move(rows.starts), rows.indices, rows.values, columns, precision, factor),
        transposed_(A_.transposed()) {}

  void project(const RowArray& X, std::vector<double>& W) const {
    RowArray sums(A_.columns(), X.columns(), X.precision());
    multiply_sparse(transposed_, X, sums);
    sums.copy_to(W.data());
  }

  class RowProjector {
   public:
    RowProjector(const SparseFactor& factor, Index rank)
        : scatter_(factor.A_, rank), sums_(factor.A_.columns(), rank, factor.A_.precision()) {}

    void operator()(const ListedRows& D, std::vector<double>& W) {
      sums_.set_zero();
      scatter_.add(1, D, sums_);
      sums_.copy_to(W.data());
    }

   private:
    Scatter scatter_;
    RowArray sums_;
  };

  /// The threads' strips, and a copy in double.
  double scratch_bytes(int threads) const {
    const Index in_double = 12 * A_.nonzeros() + 8 * std::max(A_.rows(), A_.columns());
    return Scatter::bytes(A_, threads) + (A_.precision() == Precision::Single ? in_double : 0);
  }

  void expand(const RowArray& W, RowArray& Y, bool accumulate) const {
    multiply_sparse(A_, W, Y, accumulate);
  }

  void read_row(Index i, StoredRow& row) const { A_.read_row(i, row.indices, row.values); }

 private:
  CompressedRows A_;
  CompressedRows transposed_;
};

template <class Factor>
class FactoredBlock final : public RowBlock {
 public:
  FactoredBlock(const Communicator& comm, MatrixFacts known, Factor A)
      : RowBlock(comm, std::move(known)), A_(std::move(A)) {}

  Index node_bytes(const ExchangePlan& /*plan*/) const override { return 0; }

  double exchange_bytes(const ExchangePlan& plan, int /*members*/, int threads) const override {
    // W of a round and of a product, in double and as a RowArray; a dense A sums one for each
    // thread.
    const Index in_double = plan.widest_row_bytes * 8 / value_bytes(precision());
    const int copies = 4 + (std::is_same_v<Factor, DenseFactor> ? 2 * threads : 0);
    return A_.scratch_bytes(threads) +
           static_cast<double>(copies * facts().stored_columns * in_double +
                               local_rows() * RowArray::row_bytes(plan.rank, precision()));
  }

  std::unique_ptr<BlockExchange> make_exchange(const ExchangePlan& plan,
                                               NodeTeam& /*team*/) const override {
    return std::make_unique<FactoredExchange>(*this, plan.rank);
  }

  void read_row(Index i, StoredRow& row) const override { A_.read_row(i, row); }

 private:
  class FactoredExchange final : public BlockExchange {
   public:
    FactoredExchange(const FactoredBlock& M, Index rank)
        : BlockExchange(M, rank),
          M_(M),
          project_(M.A_, rank),
          W_(M.facts().stored_columns * rank) {}

    void multiply(const RowArray& V, RowArray& Z) override {
      const Index m = M_.facts().stored_columns;
      std::vector<double> W(m * V.columns());
      M_.A_.project(V, W);
      M_.comm().sum(W);
      M_.A_.expand(RowArray::from(W.data(), m, V.columns(), V.precision()), Z, false);
    }

    void share(const Moves& moves) override {
      M_.comm().attempt([&] { project_(moves.D, W_); });
      M_.comm().sum(W_);
    }

    double stage(const Moves& /*moves*/, RowArray& /*Y*/) override {
      // ⟨D, MD⟩ = ‖AᵀD‖², which one process reports for all.
      return M_.comm().is_root() ? std::transform_reduce(W_.begin(), W_.end(), W_.begin(), 0.0) : 0;
    }

   private:
    void commit(const Moves& /*moves*/, double step, RowArray& Y) override {
      const Index m = M_.facts().stored_columns;
      M_.A_.expand(RowArray::from(W_.data(), m, Y.columns(), Y.precision(), step), Y, true);
    }

    const FactoredBlock& M_;
    typename Factor::RowProjector project_;
    std::vector<double> W_;
  };

  Factor A_;
};

}  // namespace

std::shared_ptr<RowBlock> make_factored_block(const Communicator& comm, MatrixFacts facts,
                                              Table A) {
  const double factor = 1 / std::sqrt(facts.scale);
  const Precision precision = facts.precision;
  if (A.is_dense()) {
    return std::make_shared<FactoredBlock<DenseFactor>>(
        comm, std::move(facts), DenseFactor(std::move(A.dense()), precision, factor));
  }
  return std::make_shared<FactoredBlock<SparseFactor>>(
      comm, std::move(facts), SparseFactor(std::move(A.sparse()), A.columns, precision, factor));
}

}  // namespace symnmf
