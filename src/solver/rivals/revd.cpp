#include "solver/algebra.hpp"
#include "solver/randomness.hpp"
#include "solver/rivals/rivals.hpp"
#include "solver/saved.hpp"
#include "solver/starts/rotation.hpp"

namespace symnmf {
namespace {

/// Rotations never touch M, but measuring X takes a pass over it, so a sweep holds several.
constexpr int kRotationsPerSweep = 10;
constexpr SpectralAccuracy kDoubleAccuracy{.residual = 2e-5, .max_passes = 1000};
constexpr SpectralAccuracy kSingleAccuracy{.residual = 2e-3, .max_passes = 1000};

/// Minimises ‖X − BQ‖ over X ≥ 0 and orthogonal Q by turns, beginning with the Q nearest the start.
class Revd final : public Method {
 public:
  explicit Revd(const Problem& problem) : problem_(problem) {}

  void sweep(Iterate& iterate, Index /*sweep*/) override {
    if (!is_decomposed()) decompose();
    for (int rotation = 0; rotation < kRotationsPerSweep; ++rotation) {
      Q_ = closest_rotation(cross_product(problem_.comm, B_, iterate.X), Q_);
      clip_rotated(B_, Q_, iterate.X);
    }
    iterate.refresh(problem_);
  }

  bool descends() const override { return false; }

  void save(Snapshot& snapshot) const override {
    snapshot.shared["rotation"].assign(Q_.data(), Q_.data() + Q_.size());
    if (is_decomposed()) snapshot.rows["spectral_factor"] = to_matrix(B_, problem_.x_scale);
  }
  void restore(const Snapshot& snapshot) override {
    if (saved_values(snapshot, "rotation").empty()) return;
    const Index r = problem_.rank;
    Q_ = RowMatrix::Map(saved_values(snapshot, "rotation", r * r).data(), r, r);
    B_ = saved_rows(problem_, snapshot, "spectral_factor", 1 / problem_.x_scale);
  }

 private:
  bool is_decomposed() const { return Q_.size() > 0; }

  /// B = U√Θ, with zero columns where M has fewer than r positive eigenvalues.
  void decompose() {
    const Index r = problem_.rank;
    const RowArray B =
        spectral_factor(problem_,
                        problem_.precision == Precision::Double ? kDoubleAccuracy : kSingleAccuracy,
                        stream(problem_.options, Purpose::Eigenvectors))
            .B;
    B_ = B.columns() > 0 ? times(B, RowMatrix::Identity(B.columns(), r))
                         : RowArray(B.rows(), r, B.precision());
    Q_ = RowMatrix::Identity(r, r);
  }

  const Problem& problem_;
  RowArray B_;
  RowMatrix Q_;
};

}  // namespace

std::unique_ptr<Method> make_revd(const Problem& problem) {
  return std::make_unique<Revd>(problem);
}

}  // namespace symnmf
