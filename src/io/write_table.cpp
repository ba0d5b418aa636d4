#include "io/write_table.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>

#include "io/binary/npy.hpp"
#include "io/hdf5/spread_file.hpp"
#include "io/hdf5/stored_facts.hpp"
#include "io/shared_file.hpp"
#include "matrix/nonzeros.hpp"
#include "symnmf/files.hpp"

namespace symnmf::io {
namespace {

constexpr Index kPieceBytes = Index{1} << 20;

enum class Format { Hdf5, MatrixMarket, Npy };

Format format_of(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".h5" || extension == ".hdf5") return Format::Hdf5;
  if (extension == ".mtx") return Format::MatrixMarket;
  if (extension == ".npy") return Format::Npy;
  throw InputError("cannot tell the format of " + path + "; end its name in .h5, .mtx or .npy");
}

std::string_view bytes_of_rows(const DenseRows& rows) {
  return rows.visit(
      [&](const auto* data) { return bytes_of(std::span(data, rows.rows() * rows.columns())); });
}

void write_npy(const Communicator& comm, const std::string& path, const Table& table) {
  const Precision precision = table.is_dense() ? table.dense().precision() : Precision::Double;
  const std::string header = make_npy_header({table.rows(), table.columns}, precision);
  const Index row_bytes = table.columns * value_bytes(precision);
  SharedFile file(comm, path, static_cast<double>(table.rows()) * static_cast<double>(row_bytes));
  comm.agree([&] {
    if (comm.is_root()) file.write_at(0, header);
    const Index offset = std::ssize(header) + table.partition.begin(comm.process()) * row_bytes;
    if (table.is_dense()) return file.write_at(offset, bytes_of_rows(table.dense()));
    for (Index i = 0; i < local_rows(table); ++i) {
      std::vector<double> row(table.columns);
      for_each_nonzero(table, i, [&](Index j, double value) { row[j] = value; });
      file.write_at(offset + i * row_bytes, bytes_of(row));
    }
  });
  file.commit();
}

void write_hdf5(const Communicator& comm, const std::string& path, const Table& table,
                const RowFacts& facts) {
  comm.together([&] {
    hdf5::SpreadFile file(comm);
    if (table.is_dense()) {
      const bool is_double = table.dense().precision() == Precision::Double;
      file.add("M", is_double ? hdf5::Type::Float64 : hdf5::Type::Float32, local_rows(table),
               table.columns, bytes_of_rows(table.dense()));
    } else {
      file.add("M", table.sparse(), table.columns);
    }
    file.add("ids", facts.ids);
    file.add("labels", facts.classes);
    file.write_together(path, [&](hdf5::FilePlan& plan) { add_row_order(plan, facts); });
  });
}

/// The shortest digits that read back as `value`.
template <class T>
void append_number(std::string& text, T value, char end) {
  std::array<char, 32> digits{};
  text.append(digits.data(),
              std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr);
  text += end;
}

/// An array lists the lower triangle by columns, which is the upper one by rows.
Index append_array_row(std::string& text, const DenseRows& rows, Index i, Index row) {
  for (Index j = row; j < rows.columns(); ++j) append_number(text, rows.get(i, j), '\n');
  return rows.columns() - row;
}

Index append_coordinate_row(std::string& text, const Table& table, Index i, Index row,
                            bool symmetric) {
  Index lines = 0;
  for_each_nonzero(table, i, [&](Index j, double value) {
    if (symmetric && j > row) return;
    append_number(text, row + 1, ' ');
    append_number(text, j + 1, ' ');
    append_number(text, value, '\n');
    ++lines;
  });
  return lines;
}

/// Hands this process's lines to `emit` in pieces, and returns their number.
Index format_entries(const Table& table, Index first_row, bool symmetric,
                     const std::function<void(std::string_view)>& emit) {
  std::string text;
  Index lines = 0;
  for (Index i = 0; i < local_rows(table); ++i) {
    lines += symmetric && table.is_dense()
                 ? append_array_row(text, table.dense(), i, first_row + i)
                 : append_coordinate_row(text, table, i, first_row + i, symmetric);
    if (std::ssize(text) >= kPieceBytes) emit(std::exchange(text, {}));
  }
  emit(text);
  return lines;
}

std::string matrix_market_header(const Table& table, bool symmetric, Index lines) {
  const std::string size = fmt::format("{} {}", table.rows(), table.columns);
  if (symmetric && table.is_dense()) {
    return "%%MatrixMarket matrix array real symmetric\n" + size + "\n";
  }
  return fmt::format("%%MatrixMarket matrix coordinate real {}\n{} {}\n",
                     symmetric ? "symmetric" : "general", size, lines);
}

/// Formats everything twice, first only to measure it, so that no process holds its whole text.
void write_matrix_market(const Communicator& comm, const std::string& path, const Table& table,
                         bool symmetric) {
  const Index first_row = table.partition.begin(comm.process());
  Index bytes = 0;
  Index lines = 0;
  comm.agree([&] {
    lines = format_entries(table, first_row, symmetric,
                           [&](std::string_view text) { bytes += std::ssize(text); });
  });
  const std::string header = matrix_market_header(table, symmetric, comm.sum(lines));
  const Partition parts = comm.partition_of(bytes);
  SharedFile file(comm, path, static_cast<double>(parts.rows()));
  comm.agree([&] {
    if (comm.is_root()) file.write_at(0, header);
    Index offset = std::ssize(header) + parts.begin(comm.process());
    format_entries(table, first_row, symmetric, [&](std::string_view text) {
      file.write_at(offset, text);
      offset += std::ssize(text);
    });
  });
  file.commit();
}

}  // namespace

void check_table_path(const Communicator& comm, const std::string& path) {
  format_of(path);
  const SharedFile trial(comm, path, 0);
}

void write_table(const Communicator& comm, const std::string& path, const Table& table,
                 bool symmetric, const RowFacts& facts) {
  switch (format_of(path)) {
    case Format::Hdf5:
      return write_hdf5(comm, path, table, facts);
    case Format::MatrixMarket:
      return write_matrix_market(comm, path, table, symmetric);
    case Format::Npy:
      return write_npy(comm, path, table);
  }
}

}  // namespace symnmf::io

bool symnmf::keeps_ids_and_labels(const std::string& path) {
  return io::format_of(path) == io::Format::Hdf5;
}
