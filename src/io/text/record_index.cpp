#include "io/text/record_index.hpp"

#include <array>

#include "io/binary/byte_source.hpp"
#include "kernels/threads.hpp"

namespace symnmf::io::text {
namespace {

/// A thread passes over part of one piece to reach its first record.
constexpr int kPiecesOfThread = 8;
/// In multiply-adds.
constexpr Index kByteCost = 4;

/// The first byte from `offset` on at which a line begins, or the file ends.
Index next_line_start(const File& file, Index offset) {
  if (offset == 0) return 0;
  std::array<char, 4096> block;
  for (--offset;; offset += std::ssize(block) - 1) {
    const std::string_view text(block.data(), file.read_at(offset, block.data(), block.size()));
    // A carriage return at the end of the block may be half of a line end.
    const std::size_t end = text.substr(0, block.size() - 1).find_first_of("\r\n");
    if (end != text.npos) return offset + end + (text.substr(end).starts_with("\r\n") ? 2 : 1);
    if (text.size() < block.size()) return offset + std::ssize(text);
  }
}

ReadBytes bytes_between(const File& file, Index begin, Index end) {
  return ByteSource(end, std::bind_front(&File::read_at, &file)).read_from(begin);
}

/// Counts one thread's bytes, and reports that count times `readers` as a long pass's progress.
struct ByteCount {
  const TextSource& source;
  const char* verb;
  Index readers;  ///< 0 to tell nothing.
  Index total;    ///< 0 if it is not known.
  Index done = 0;

  ReadBytes of(ReadBytes read) {
    return [this, read = std::move(read)](std::span<char> out) {
      const std::size_t count = read(out);
      add(static_cast<Index>(count));
      return count;
    };
  }
  void add(Index bytes) {
    constexpr Index kStep = Index{1} << 25;
    const Index steps = std::exchange(done, done + bytes) * readers / kStep;
    if (done * readers / kStep == steps || !source.on_progress) return;
    const auto text = [](Index count) { return format_bytes(static_cast<double>(count)); };
    source.on_progress(fmt::format(
        "{} {}: {}", verb, source.path,
        total > 0 ? text(std::min(done * readers, total)) + " of " + text(total) : text(done)));
  }
};

}  // namespace

RecordIndex::RecordIndex(const Communicator& comm, const TextSource& source, Dialect dialect)
    : comm_(comm), source_(source), dialect_(dialect) {
  comm.together([&] {
    std::vector<Piece> pieces;
    if (open_text(source).is_plain_file) {
      file_ = File::for_reading(source.path);
      try {
        pieces = measure_own_bytes();
      } catch (const InputError&) {
        // A cut fell within quotes, or there is a fault, whose line the root will find.
        file_ = File();
      }
    }
    if (comm.any(!file_.is_open())) {
      file_ = File();
      pieces.clear();
      ByteCount count{source, "Scanning", 1, 0};
      if (comm.is_root())
        pieces.push_back(
            measure({{source.path, count.of(open_text(source).read)}, dialect}, count.done));
    }
    for (const auto& [size, guessed_line] : comm.concatenate(pieces)) {
      if (first_guessed_line_ == 0 && guessed_line > 0)
        first_guessed_line_ = end_.lines + guessed_line;
      places_.push_back(end_);
      end_ = {end_.bytes + size.bytes, end_.lines + size.lines, end_.records + size.records};
    }
  });
}

RecordIndex::Piece RecordIndex::measure(RecordStream records, const Index& bytes) {
  const Index before = bytes;
  Index count = 0;
  while (records.next()) ++count;
  return {{bytes - before, records.lines().number(), count}, records.lines().first_guessed_line()};
}

std::vector<RecordIndex::Piece> RecordIndex::measure_own_bytes() const {
  const Partition bytes = Partition::by_shares(file_.size(), comm_.processes());
  const ThreadRuns runs(bytes.count(comm_.process()), kByteCost);
  std::vector<Piece> pieces(runs.size() * kPiecesOfThread);
  runs.for_each([&](int run, Index begin, Index end) {
    ByteCount count{source_, "Scanning", run == 0 ? runs.size() * comm_.processes() : 0,
                    bytes.rows()};
    const auto cut = [&](int k) {
      return next_line_start(
          file_, bytes.begin(comm_.process()) + begin + (end - begin) * k / kPiecesOfThread);
    };
    Index from = cut(0);
    for (int k = 0; k < kPiecesOfThread; ++k) {
      const Index to = cut(k + 1);
      const ReadBytes read = count.of(bytes_between(file_, std::exchange(from, to), to));
      pieces[run * kPiecesOfThread + k] = measure({{source_.path, read}, dialect_}, count.done);
    }
  });
  return pieces;
}

void RecordIndex::warn_of_encoding(std::vector<std::string>& warnings) const {
  if (first_guessed_line_ > 0)
    warnings.push_back(encoding_warning(source_.path, first_guessed_line_));
}

/// The records of this process. The root reads its own from the file.
RecordStream RecordIndex::deal(Index skipped, const Partition& blocks, Dialect dialect) const {
  std::optional<RecordStream> all;
  if (comm_.is_root() && comm_.processes() > 1)
    all.emplace(source_, dialect).skip(skipped + blocks.end(0));
  std::vector<char> own;
  Index own_lines_before = 0;
  for (int p = 1; p < comm_.processes(); ++p) {
    Index lines_before = all ? all->lines().number() : 0;
    std::vector<char> text;
    if (all) all->copy_lines(blocks.count(p), text);
    std::vector<Index> counts(comm_.processes());
    counts[p] = std::ssize(text);
    text = comm_.exchange(text, Partition::from_counts(counts));
    comm_.broadcast(std::span(&lines_before, 1));
    if (p != comm_.process()) continue;
    own = std::move(text);
    own_lines_before = lines_before;
  }
  return {{source_.path, memory_bytes(std::move(own)).read_from(0), own_lines_before}, dialect};
}

void RecordIndex::read(Index skipped, const Partition& blocks, Dialect dialect,
                       const Visit& visit) const {
  const Index first = blocks.begin(comm_.process());
  const Index own = blocks.count(comm_.process());
  std::optional<RecordStream> dealt;
  if (!file_.is_open()) comm_.together([&] { dealt = deal(skipped, blocks, dialect); });
  // All then hear of the file's first fault, rather than of their own.
  comm_.agree([&] {
    if (dealt) {
      ByteCount count{source_, "Reading", comm_.processes(), end_.bytes};
      if (comm_.is_root()) {
        dealt = {{source_.path, count.of(open_text(source_).read)}, dialect};
        dealt->skip(skipped);
      }
      return visit(0, first, first + own, *dealt);
    }
    const ThreadRuns runs(own, kByteCost * end_.bytes / std::max<Index>(end_.records, 1));
    runs.for_each([&](int run, Index begin, Index end) {
      const Index record = skipped + first + begin;
      const Place& place = *--std::ranges::upper_bound(places_, record, {}, &Place::records);
      ByteCount count{source_, "Reading", run == 0 ? runs.size() * comm_.processes() : 0,
                      end_.bytes};
      const ReadBytes bytes = count.of(bytes_between(file_, place.bytes, end_.bytes));
      RecordStream records({source_.path, bytes, place.lines}, dialect);
      records.skip(record - place.records);
      visit(run, first + begin, first + end, records);
    });
  });
}

}  // namespace symnmf::io::text
