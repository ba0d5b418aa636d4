
#include <cmath>

#include "host/resources.hpp"
#include "io/text/number.hpp"
#include "io/text/readers.hpp"
#include "kernels/fetch_soon.hpp"
#include "kernels/threads.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/symmetrize.hpp"

namespace symnmf::io::text {
namespace {

constexpr Dialect kBare{.is_bare = true};

struct Header {
  bool is_array = false;
  bool is_pattern = false;
  bool is_symmetric = false;
  Index rows = 0;
  Index columns = 0;
  Index entries = 0;  ///< The lines of values that follow.
  Index records = 0;  ///< Its own: the size line, and the banner if that lacks its %.
};

/// Reads up to the banner, and returns its words after "MatrixMarket" in lower case.
std::optional<std::string> find_banner(LineStream& lines) {
  for (std::string_view line; lines.next(line);) {
    line = trim(line);
    const std::string words =
        lower_case(line.substr(std::min(line.find_first_not_of("% "), line.size())));
    for (const std::string_view mark : {"matrixmarket", "matrix market matrix"}) {
      if (words.starts_with(mark)) return words.substr(mark.size());
    }
    if (!is_bare_comment(line)) break;
  }
  return std::nullopt;
}

Header read_banner(LineStream& lines) {
  const std::optional<std::string> banner = find_banner(lines);
  if (!banner) {
    refuse("{}{}", lines.path(),
           lines.number() == 0 ? " is empty"
                               : " has no %%MatrixMarket banner; if it is an edge list "
                                 "or a table, pass `format=edges` or `format=table`");
  }
  Header header;
  bool has_layout = false;
  for (std::string_view rest = trim(*banner); !rest.empty();) {
    const std::string_view word = take_word(rest);
    if (word == "complex") lines.fail("the matrix is complex; save its real part or its modulus");
    if (word == "vector") lines.fail("the file holds a vector, not a matrix");
    if (word.starts_with("skew"))
      lines.fail("the matrix is skew-symmetric, so its symmetric part is zero");
    if (is_one_of(word, "coordinate sparse array dense")) {
      header.is_array = is_one_of(word, "array dense");
      has_layout = true;
    } else if (word == "pattern") {
      header.is_pattern = true;
    } else if (is_one_of(word, "symmetric hermitian")) {
      header.is_symmetric = true;
    } else if (!is_one_of(word,
                          "matrix graph real double float integer unsigned-integer general "
                          "unsymmetric asymmetric")) {
      lines.fail("the Matrix Market banner has the unknown word {}", excerpt(word));
    }
  }
  if (!has_layout) lines.fail("the Matrix Market banner says neither coordinate nor array");
  if (header.is_array && header.is_pattern) lines.fail("an array cannot be a pattern");
  return header;
}

/// A size or an index, which some programs write as 3.0. Returns −1 for any other text.
Index parse_count(std::string_view word) {
  const Index count = parse_digits(word);
  return count >= 0 ? count : parse_digits(plain_spelling(word));
}

Header read_header(const TextSource& source) {
  LineStream top(source);
  Header header = read_banner(top);
  RecordStream records(source, kBare);
  const LineStream& lines = records.lines();
  for (; lines.number() <= top.number(); ++header.records) {
    if (!records.next()) lines.fail("the file is cut short: it ends before the size line");
  }
  const std::string_view line = records.text();
  std::string_view rest = line;
  header.rows = parse_count(take_word(rest));
  header.columns = parse_count(take_word(rest));
  if (!header.is_array) header.entries = parse_count(take_word(rest));
  if (std::min({header.rows, header.columns, header.entries}) < 0 || !is_bare_comment(trim(rest))) {
    lines.fail("expected the size as {}, each below 10^18, but found {}",
               header.is_array ? "ROWS COLUMNS" : "ROWS COLUMNS ENTRIES", excerpt(line));
  }
  const std::string shape = format_shape(header.rows, header.columns);
  if (header.rows == 0 || header.columns == 0) lines.fail("the matrix is empty ({})", shape);
  if (std::max(header.rows, header.columns) > kMaxDimension) {
    lines.fail(
        "the size {} is too large for memory, and past the limit of {} rows or columns; check the "
        "size line",
        shape, kMaxDimension);
  }
  if (header.is_symmetric && header.rows != header.columns)
    lines.fail("the banner says symmetric, but the matrix is not square ({})", shape);
  if (header.is_array) {
    header.entries =
        header.is_symmetric ? header.rows * (header.rows + 1) / 2 : header.rows * header.columns;
  }
  return header;
}

/// The value that is all of `text`, but for a comment. Row and column are zero-based.
double read_value(const LineStream& lines, std::string_view text, Index row, Index column,
                  Precision precision, FirstMissing& missing) {
  text = trim(text);
  std::optional<double> value = parse_number(text);
  if (!value) {
    std::string_view rest = text;
    const std::string_view word = take_word(rest);
    if (is_bare_comment(trim(rest))) value = parse_number(word);
  }
  if (value && is_storable(*value, precision)) return *value;
  const bool has_several = text.find_first_of(" \t") != text.npos;
  const bool is_missing = !text.empty() && is_missing_value(text);
  if (is_missing && !missing.message.empty()) return NAN;
  const std::string problem =
      fmt::format("row {}, column {}: {}", row + 1, column + 1,
                  text.empty()  ? "the value is missing; is the file cut short?"
                  : has_several ? "expected one value, but found " + excerpt(text)
                                : value_problem(text));
  if (!is_missing) lines.fail("{}", problem);
  missing = {at_line(lines.path(), lines.number(), problem), lines.number()};
  return NAN;
}

/// The lines of values of a file.
struct Body {
  const std::string& path;
  const Header& header;
  RecordIndex index;

  /// With one too many if there is one, which is read for its line.
  Index size() const { return std::min(index.records() - header.records, header.entries + 1); }

  /// Each thread calls `reader_from(k)` for its first entry, and that with each of its records.
  template <class ReaderFrom>
  FirstMissing read(const Partition& parts, const ReaderFrom& reader_from) const {
    std::vector<FirstMissing> missing(thread_limit());
    index.read(header.records, parts, kBare,
               [&](int run, Index begin, Index end, RecordStream& records) {
                 auto read_next = reader_from(begin);
                 for (Index k = begin; k < end; ++k) {
                   records.advance();
                   if (k == header.entries)
                     records.lines().fail(
                         "the file has more entries than the {} that its header calls for", k);
                   read_next(records, missing[run]);
                 }
               });
    if (size() < header.entries)
      fail_at(path, index.lines(), "the file is cut short: it ends after {} of its {} entries",
              size(), header.entries);
    std::erase_if(missing, [](const FirstMissing& first) { return first.message.empty(); });
    return missing.empty() ? FirstMissing() : missing[0];
  }
};

/// An array is listed by columns, so each process reads a block of those. They are the rows of the
/// transpose, or of a symmetric matrix from its diagonal on.
Table read_array(const Communicator& comm, const Body& body, const ReadOptions& options,
                 FirstMissing& missing) {
  const Header& header = body.header;
  const auto entries_before = [&](Index j) {
    return j * header.rows - (header.is_symmetric ? j * (j - 1) / 2 : 0);
  };
  const auto rows = Partition::by_shares(header.rows, comm.processes(), options.shares);
  const auto columns = Partition::by_shares(header.columns, comm.processes(), options.shares);
  std::vector<Index> parts(comm.processes() + 1, body.size());
  for (int p = 0; p < comm.processes(); ++p)
    parts[p] = std::min(entries_before(columns.begin(p)), body.size());
  const bool is_in_place = comm.processes() == 1 && !header.is_symmetric;
  Table table = is_in_place ? allocate_dense(comm, rows, header.columns, options.precision)
                            : allocate_dense(comm, columns, header.rows, options.precision);
  const Index first = columns.begin(comm.process());
  missing = body.read(Partition(parts), [&](Index k) {
    Index j = first;
    while (j + 1 < header.columns && entries_before(j + 1) <= k) ++j;
    Index i = header.rows - (entries_before(j + 1) - k);
    return [&, i, j](const RecordStream& records, FirstMissing& own) mutable {
      const double value =
          read_value(records.lines(), records.text(), i, j, options.precision, own);
      is_in_place ? table.dense().set(i, j, value) : table.dense().set(j - first, i, value);
      if (++i < header.rows) return;
      ++j;
      i = header.is_symmetric ? j : 0;
    };
  });
  if (header.is_symmetric)
    symmetrize(comm, table, {.rule = Symmetrize::Triangle, .keeps_lower = false});
  if (header.is_symmetric || is_in_place) return table;
  return transpose(comm, table, rows);
}

std::int32_t read_index(const LineStream& lines, std::string_view word, Index size,
                        const char* axis) {
  const Index index = parse_count(word);
  if (index >= 1 && index <= size) return static_cast<std::int32_t>(index - 1);
  if (word.empty()) lines.fail("the column index is missing; is the file cut short?");
  lines.fail("the {} index {} is out of range: Matrix Market counts from 1, here to {}", axis,
             excerpt(word), size);
}

Entry read_entry(const LineStream& lines, std::string_view line, const Header& header,
                 FirstMissing& missing) {
  const std::int32_t row = read_index(lines, take_word(line), header.rows, "row");
  const std::int32_t column = read_index(lines, take_word(line), header.columns, "column");
  if (header.is_pattern && is_bare_comment(trim(line))) return {row, column, 1};
  const double value = read_value(lines, line, row, column, Precision::Double, missing);
  if (header.is_pattern && value != 1)
    lines.fail("the banner says pattern, but this entry has a value; change it to real");
  return {row, column, value};
}

/// A symmetric file may list each pair in either triangle, but mirroring would double one that is
/// listed in both.
void refuse_mirrored_pairs(const Communicator& comm, const std::string& path,
                           const Partition& partition, std::vector<Entry>& entries) {
  const auto is_upper = [](const Entry& entry) { return entry.row < entry.column; };
  const auto is_lower = [](const Entry& entry) { return entry.row > entry.column; };
  if (!comm.any(std::any_of(entries.begin(), entries.end(), is_upper))) return;
  if (!comm.any(std::any_of(entries.begin(), entries.end(), is_lower))) return;
  const auto positions = [&] {
    const Table table = assemble(comm, partition, partition.rows(), entries, Repeats::Max);
    return comm.sum(std::ssize(table.sparse().values));
  };
  const Index as_listed = positions();
  for (Entry& entry : entries) {
    if (is_upper(entry)) std::swap(entry.row, entry.column);
  }
  if (positions() < as_listed) {
    refuse(
        "{}: the banner says symmetric, but some entries are listed in both triangles; if the file "
        "lists the whole matrix, change the banner to general",
        path);
  }
}

Table read_coordinates(const Communicator& comm, const Body& body, const ReadOptions& options,
                       FirstMissing& missing) {
  const Header& header = body.header;
  const int me = comm.process();
  const auto partition = Partition::by_shares(header.rows, comm.processes(), options.shares);
  const auto parts = Partition::by_shares(body.size(), comm.processes(), options.shares);
  const Index capacity = parts.count(me) * (header.is_symmetric ? 2 : 1);
  // Assembly holds an entry twice, and two offsets for a row.
  require_memory(
      comm, 2.0 * capacity * sizeof(Entry) + 2.0 * partition.count(me) * sizeof(Index),
      fmt::format("the {} rows and {} entries of {}", header.rows, header.entries, body.path),
      "Check the file's size line, or run on more nodes.");

  std::vector<Entry> entries;
  comm.agree([&] {
    reserve_on_huge_pages(entries, capacity);
    entries.resize(parts.count(me));
  });
  missing = body.read(parts, [&](Index k) {
    return [&, entry = entries.data() + (k - parts.begin(me))](const RecordStream& records,
                                                               FirstMissing& own) mutable {
      *entry = read_entry(records.lines(), records.text(), header, own);
      entry->value = as_listed(entry->value, options);
      ++entry;
    };
  });
  if (header.is_symmetric) refuse_mirrored_pairs(comm, body.path, partition, entries);
  for (Index k = parts.count(me); k-- > 0 && header.is_symmetric;) {
    const auto [row, column, value] = entries[k];
    if (row != column) entries.push_back({column, row, value});
  }
  return assemble(comm, partition, header.columns, std::move(entries));
}

}  // namespace

bool has_matrix_market_banner(const TextSource& source) {
  LineStream lines(source);
  return find_banner(lines).has_value();
}

FileTable read_matrix_market(const Communicator& comm, const TextSource& source,
                             const ReadOptions& options) {
  Header header;
  comm.agree([&] { header = read_header(source); });
  const Body body{source.path, header, {comm, source, kBare}};
  FileTable file;
  file.table = header.is_array ? read_array(comm, body, options, file.first_missing)
                               : read_coordinates(comm, body, options, file.first_missing);
  file.description = std::string("Matrix Market, ") + (header.is_array ? "array" : "coordinate") +
                     (header.is_pattern ? " pattern" : "") +
                     (header.is_symmetric ? ", symmetric" : ", general");
  return file;
}

}  // namespace symnmf::io::text
