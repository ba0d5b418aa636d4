// Rows of X go in batches. A row's *question* names a row of G and the candidates' columns: that
// row's number, their count, and the columns. The answer overwrites it, with each value where its
// column stood. An owner spreads out each row of G once for a whole batch.

#include "solver/supports/dealt_rows.hpp"

#include <algorithm>
#include <cstring>

#include "kernels/threads.hpp"

namespace symnmf {
namespace {

constexpr Index kQuestionHead = 2;
/// The values that a batch asks for, unless G is so large that spreading it out would take longer.
constexpr Index kLeastBatch = Index{1} << 19;
/// The new entries that a pruned row may get in a sweep. A hub would otherwise ask for, and might
/// fill, all of G.
constexpr Index kMostNewEntries = 256;

/// A number of a question, as wide as the value that replaces it.
template <class T>
using Word = typename SupportRow<T>::Column;

/// Questions are grouped by their owner, and then by its thread that will answer, if it has as many
/// as this process. Threads would otherwise write to the same cache lines.
struct Shelves {
  int threads, count;
  std::vector<std::int32_t> of_row;
};

/// One thread's part of a batch.
template <class T>
class alignas(64) BatchPart {
 public:
  BatchPart(const Problem& problem, const DealtRows<T>& G, const RowPass<T>& pass,
            const Shelves& shelves, Index begin, Index end)
      : G_(G),
        pass_(pass),
        shelves_(shelves),
        shift_(static_cast<T>(problem.l1 / 4)),
        coupling_(static_cast<T>(problem.l1_squared / 2)),
        row_(problem.rank),
        next_(begin),
        end_(end) {}

  bool is_done() const { return next_ == end_; }

  /// Lists the candidates of the next rows, until their questions are that long.
  void gather(Index length) {
    rows_.clear();
    x_.clear();
    used_ = 0;
    offsets.assign(shelves_.count, 0);
    for (; next_ < end_ && length > 0; ++next_) {
      pass_.load(next_, row_);
      const Listed& listed = rows_.emplace_back(list_candidates());
      for (Index k = 0; k < listed.questions; ++k)
        offsets[shelves_.of_row[columns_[used_ + k]]] += kQuestionHead + listed.count;
      length -= (listed.questions + 1) * (kQuestionHead + listed.count);
      used_ += listed.count;
    }
  }

  void ask(Word<T>* questions) const {
    std::vector<Index> next = offsets;
    const std::int32_t* columns = columns_.data();
    for (const Listed& listed : rows_) {
      for (Index k = 0; k < listed.questions; ++k) {
        Word<T>* question = questions + claim(next, columns[k], listed);
        question[-2] = G_.place(columns[k]);
        question[-1] = listed.count;
        std::copy_n(columns, listed.count, question);
      }
      columns += listed.count;
    }
  }

  void visit(int run, const T* answers) {
    Index m = next_ - std::ssize(rows_);
    Index first = 0;
    const T* x = x_.data();
    for (const Listed& listed : rows_) {
      unpack(listed, first, x, answers);
      if (pass_.passes > 0) update_candidates(row_, nullptr, shift_, pass_.m_ii(m), pass_.passes);
      pass_.visit(run, m++, row_);
      first += listed.count;
      x += listed.questions;
    }
  }

  /// For each shelf: the length of the questions, until the caller makes it their first place.
  std::vector<Index> offsets;

 private:
  struct Listed {
    std::int32_t count = 0;
    std::int32_t questions = 0;  ///< For the rows of G of its first candidates.
    T y_squared = 0;
  };

  /// The place of the columns of the next question about row a.
  Index claim(std::vector<Index>& next, std::int32_t a, const Listed& listed) const {
    return (next[shelves_.of_row[a]] += kQuestionHead + listed.count) - listed.count;
  }

  /// Gx needs the rows of G of the support, which comes first. An update may need them all.
  Listed list_candidates() {
    const Index touched_count = row_.touched_count;
    if (used_ + touched_count > std::ssize(columns_)) {
      columns_.resize(used_ + used_ / 2 + touched_count);
      y_.resize(columns_.size());
    }
    const std::int32_t* touched = row_.touched.data();
    std::int32_t* columns = columns_.data() + used_;
    T* y = y_.data() + used_;
    // A column that comes again finds a zero. In one loop with the next, loads would wait on
    // stores.
    for (Index t = 0; t < touched_count; ++t) y[t] = std::exchange(row_.all_y[touched[t]], 0);
    T y_squared = 0;
#pragma omp simd reduction(+ : y_squared)
    for (Index t = 0; t < touched_count; ++t) y_squared += y[t] * y[t];

    const Index support = row_.support_size;
    std::copy_n(touched, support, columns);
    Index count = support;
    const auto keep_above = [&](const auto& least) {
      for (Index t = support; t < touched_count; ++t) {
        const T value = y[t];
        columns[count] = touched[t];
        y[count] = value;
        count += value > least(touched[t]) ? 1 : 0;
      }
    };
    if (const T small = row_.small, shift = shift_; small > 0) {
      keep_above([&](std::int32_t j) { return std::max(shift, small * g_jj(j)); });
    } else {
      keep_above([&](std::int32_t) { return shift; });
    }
    if (pass_.passes > 0) count = sort_for_update(columns, y, support, count);
    const Index questions = pass_.passes > 0 ? count : support;
    for (Index k = 0; k < questions; ++k) x_.push_back(std::exchange(row_.all_x[columns[k]], 0));
    return {static_cast<std::int32_t>(count), static_cast<std::int32_t>(questions), y_squared};
  }

  T g_jj(std::int32_t j) const { return G_.diagonal[j] + coupling_; }

  /// Returns the number of candidates that are kept.
  Index sort_for_update(std::int32_t* columns, T* y, Index support, Index count) {
    sorted_.clear();
    for (Index k = 0; k < count; ++k) sorted_.push_back({columns[k], y[k]});
    if (pass_.prune > 0 && count - support > kMostNewEntries) {
      const auto reach = [&](Nonzero<T> c) { return c.value / g_jj(c.column); };
      const auto first = sorted_.begin() + support, cut = first + kMostNewEntries;
      std::ranges::nth_element(first, cut, sorted_.end(), std::greater(), reach);
      // Near ties go together, so that rounding doesn't choose among equals.
      const T least = T(1.001) * reach(*cut);
      sorted_.erase(std::remove_if(first, cut, [&](Nonzero<T> c) { return reach(c) <= least; }),
                    sorted_.end());
    }
    std::ranges::sort(sorted_, {}, &Nonzero<T>::column);
    for (const auto [j, value] : sorted_) {
      *columns++ = j;
      *y++ = value;
    }
    return std::ssize(sorted_);
  }

  /// Leaves the row as `find_candidates` would, but with columns and x only where it asked.
  void unpack(const Listed& listed, Index first, const T* x, const T* answers) {
    const Index count = row_.count = listed.count;
    row_.make_room(count);
    row_.y_squared = listed.y_squared;
    std::copy_n(y_.data() + first, count, row_.y.data());
    row_.rows_of_g = answers;
    row_.support_size = 0;
    for (Index k = 0; k < listed.questions; ++k) {
      row_.columns[k] = columns_[first + k];
      row_.start[k] = row_.x[k] = x[k];
      row_.places[k] = claim(offsets, columns_[first + k], listed);
      row_.support[row_.support_size] = k;
      row_.support_size += row_.x[k] > 0 ? 1 : 0;
    }
    find_gx(row_);
  }

  const DealtRows<T>& G_;
  const RowPass<T>& pass_;
  const Shelves& shelves_;
  T shift_, coupling_;
  SupportRow<T> row_;
  Index next_, end_;
  std::vector<Listed> rows_;
  std::vector<std::int32_t> columns_;  ///< The candidates of all the rows,
  std::vector<T> y_;                   ///< their Y,
  std::vector<T> x_;                   ///< and x of those that have a question.
  std::vector<Nonzero<T>> sorted_;     ///< Scratch.
  Index used_ = 0;
};

/// Makes each part's offsets its first places, and returns the owners' blocks.
template <class T>
Partition lay_out(std::vector<BatchPart<T>>& parts, const Shelves& shelves) {
  std::vector<Index> ends{0};
  for (int shelf = 0; shelf < shelves.count; ++shelf) {
    if (shelf % shelves.threads == 0) ends.push_back(ends.back());
    for (BatchPart<T>& part : parts) ends.back() += std::exchange(part.offsets[shelf], ends.back());
  }
  return Partition(std::move(ends));
}

/// Adds `coupling` to each entry, so that ρ₂'s rank-one term is never stored.
template <class T>
void answer(const DealtRows<T>& G, T coupling, std::span<Word<T>> questions) {
  constexpr Index kAhead = 6;
  constexpr Index kValueWork = 10;
  const auto for_each_question = [&](const auto& visit) {
    for (Index q = 0; q < std::ssize(questions); q += kQuestionHead + questions[q + 1]) {
      fetch_soon(questions.data() + q + 512);
      visit(q);
    }
  };
  std::vector<Index> starts(G.rows.size() + 2);
  for_each_question([&](Index q) { ++starts[questions[q] + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Word<T>*> sorted(starts.back());
  for_each_question([&](Index q) { sorted[starts[questions[q] + 1]++] = &questions[q]; });
  const auto mean_bytes = static_cast<Index>(questions.size_bytes() / (sorted.size() + 1));

  const ThreadRuns runs(std::ssize(questions), kValueWork);
  runs.for_each([&](int run, Index, Index) {
    std::vector<T> spread(G.rank);
    for (Index a = run; a < std::ssize(G.rows); a += runs.size()) {
      if (starts[a] == starts[a + 1]) continue;
      for (const auto [j, value] : G.rows[a]) spread[j] = value;
      for (Index q = starts[a]; q < starts[a + 1]; ++q) {
        fetch_soon(sorted[std::min(q + kAhead, std::ssize(sorted) - 1)],
                   std::min<Index>(mean_bytes, 512));
        const std::span words(sorted[q] + kQuestionHead, sorted[q][1]);
        // The kernels read past an answer's end, and would take a head for subnormal values.
        std::fill_n(sorted[q], kQuestionHead, 0);
#pragma GCC unroll 4
        for (Word<T>& word : words) {
          const T value = spread[word] + coupling;
          std::memcpy(&word, &value, sizeof(T));
        }
      }
      if (std::ssize(G.rows[a]) > G.rank / kSupportLanes) {
        std::ranges::fill(spread, 0);
      } else {
        for (const Nonzero<T>& entry : G.rows[a]) spread[entry.column] = 0;
      }
    }
  });
}

/// The questions or answers at one end of an exchange.
template <class T>
class Mailbox {
 public:
  /// Zeros follow them, for the kernels' whole vectors.
  std::span<Word<T>> open(Index length) {
    const Index padded = length + 2 * kSupportLanes;
    if (padded > capacity_) {
      capacity_ = padded + padded / 8;
      words_ = Buffer(capacity_ * Index{sizeof(T)});
    }
    std::fill(words_.as<Word<T>>() + length, words_.as<Word<T>>() + padded, 0);
    return {words_.as<Word<T>>(), static_cast<std::size_t>(length)};
  }
  const T* answers() const { return words_.as<T>(); }

 private:
  Buffer words_;
  Index capacity_ = 0;
};

}  // namespace

template <class T>
void visit_by_asking(const Problem& problem, const DealtRows<T>& G, const RowPass<T>& pass) {
  const Communicator& comm = problem.comm;
  const ThreadRuns runs(pass.rows, kSupportRowWork);
  const Shelves shelves{runs.size(), runs.size() * G.processes, G.table([&](std::int32_t a) {
                          return G.owner(a) * runs.size() + G.place(a) % runs.size();
                        })};
  std::vector<BatchPart<T>> parts;
  parts.reserve(runs.size());
  for (int run = 0; run < runs.size(); ++run)
    parts.emplace_back(problem, G, pass, shelves, runs.begin(run), runs.begin(run + 1));
  Index nonzeros = G.rank;
  for (const auto& row : G.rows) nonzeros += std::ssize(row);
  const Index length = std::max(kLeastBatch, comm.max(nonzeros) * 2 / 3) / runs.size();

  Mailbox<T> mine, theirs;
  const auto coupling = static_cast<T>(problem.l1_squared / 2);
  while (comm.any(!std::ranges::all_of(parts, &BatchPart<T>::is_done))) {
    runs.for_each([&](int run, Index, Index) { parts[run].gather(length); });
    const Partition blocks = lay_out(parts, shelves);
    const std::span<Word<T>> questions = mine.open(blocks.rows());
    runs.for_each([&](int run, Index, Index) { parts[run].ask(questions.data()); });
    if (comm.processes() == 1) {
      answer(G, coupling, questions);
    } else {
      const Partition arriving = comm.arriving_blocks(blocks);
      const std::span<Word<T>> asked = theirs.open(arriving.rows());
      comm.exchange_blocks(questions.data(), blocks, asked.data(), arriving);
      answer(G, coupling, asked);
      comm.exchange_blocks(asked.data(), arriving, questions.data(), blocks);
    }
    runs.for_each([&](int run, Index, Index) { parts[run].visit(run, mine.answers()); });
  }
}

template void visit_by_asking(const Problem&, const DealtRows<float>&, const RowPass<float>&);
template void visit_by_asking(const Problem&, const DealtRows<double>&, const RowPass<double>&);

}  // namespace symnmf
