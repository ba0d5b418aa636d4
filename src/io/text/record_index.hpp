#pragma once

#include "comm/communicator.hpp"
#include "io/file.hpp"
#include "io/text/records.hpp"

namespace symnmf::io::text {

/// Where the records of a text begin, so that each process and thread can parse just its own.
///
/// Each thread counts the lines and records in a range of the file's bytes. A text that can't be
/// cut, being compressed, converted, or cut within quotes, is counted by the root process, which
/// then deals its lines out. All but the getters are collective.
class RecordIndex {
 public:
  RecordIndex(const Communicator& comm, const TextSource& source, Dialect dialect);

  Index records() const { return end_.records; }
  Index lines() const { return end_.lines; }
  void warn_of_encoding(std::vector<std::string>& warnings) const;

  /// Must take the records from `begin` up to `end`. Calls with different `run`s, which lie below
  /// `thread_limit()` and follow the order of the file, come at once.
  using Visit = std::function<void(int run, Index begin, Index end, RecordStream& records)>;
  /// Visits this process's block of the records that follow the `skipped` first ones.
  void read(Index skipped, const Partition& blocks, Dialect dialect, const Visit& visit) const;

 private:
  /// The start of a line, by what lies before it.
  struct Place {
    Index bytes = 0;
    Index lines = 0;
    Index records = 0;
  };
  struct Piece {
    Place size;
    Index first_guessed_line = 0;
  };
  static Piece measure(RecordStream records, const Index& bytes);
  std::vector<Piece> measure_own_bytes() const;
  RecordStream deal(Index skipped, const Partition& blocks, Dialect dialect) const;

  const Communicator& comm_;
  TextSource source_;
  Dialect dialect_;
  File file_;  ///< Open if the text can be cut.
  std::vector<Place> places_;
  Place end_;
  Index first_guessed_line_ = 0;
};

}  // namespace symnmf::io::text
