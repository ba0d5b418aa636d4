#include "io/write_table.hpp"

#include <array>
#include <charconv>

#include "io/hdf5/own_file.hpp"
#include "io/shared_file.hpp"
#include "matrix/nonzeros.hpp"
#include "symnmf/files.hpp"

namespace symnmf::io {
namespace {

enum class Format { Hdf5, MatrixMarket, Npy };

Format format_of(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".h5" || extension == ".hdf5") return Format::Hdf5;
  if (extension == ".mtx") return Format::MatrixMarket;
  if (extension == ".npy") return Format::Npy;
  refuse("cannot tell the format of {}; end its name in .h5, .mtx or .npy", path);
}

std::string_view bytes_of_rows(const DenseRows& rows) {
  return rows.visit(
      [&](const auto* data) { return bytes_of(std::span(data, rows.rows() * rows.columns())); });
}

void write_npy(const Communicator& comm, const std::string& path, const Table& table) {
  constexpr Index kHeaderBytes = 128;
  const Index width = value_bytes(table.is_dense() ? table.dense().precision() : Precision::Double);
  const std::string text =
      fmt::format("{{'descr': '<f{}', 'fortran_order': False, 'shape': ({}, {}), }}", width,
                  table.rows(), table.columns);
  const Index row_bytes = table.columns * width;
  const Index offset = kHeaderBytes + table.partition.begin(comm.process()) * row_bytes;
  const auto parts = [&](const PutBytes& put) {
    // Version 1.0, and the length of the text.
    if (comm.is_root())
      put(0, fmt::format("\x93NUMPY{}{:<117}\n", std::string{1, 0, 118, 0}, text));
    if (table.is_dense()) return put(offset, bytes_of_rows(table.dense()));
    for (Index i = 0; i < local_rows(table); ++i) {
      std::vector<double> row(table.columns);
      for_each_nonzero(table, i, [&](Index j, double value) { row[j] = value; });
      put(offset + i * row_bytes, bytes_of(row));
    }
  };
  write_shared(comm, path, static_cast<double>(table.rows()) * static_cast<double>(row_bytes),
               parts);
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

/// Hands this process's lines to `emit` row by row, and returns the number of coordinates.
Index format_entries(const Table& table, Index first_row, bool symmetric, const Sink& emit) {
  const bool is_array = symmetric && table.is_dense();
  std::string text;
  Index lines = 0;
  for (Index i = 0, row = first_row; i < local_rows(table); ++i, ++row, text.clear()) {
    // An array lists the lower triangle by columns, which is the upper one by rows.
    for (Index j = row; j < table.columns && is_array; ++j)
      append_number(text, table.dense().get(i, j), '\n');
    const auto append_entry = [&](Index j, double value) {
      if (symmetric && j > row) return;
      append_number(text, row + 1, ' ');
      append_number(text, j + 1, ' ');
      append_number(text, value, '\n');
      ++lines;
    };
    if (!is_array) for_each_nonzero(table, i, append_entry);
    emit(text);
  }
  return lines;
}

/// Formats everything twice, first only to measure it, so that no process holds its whole text.
void write_matrix_market(const Communicator& comm, const std::string& path, const Table& table,
                         bool symmetric) {
  const Index first_row = table.partition.begin(comm.process());
  Index bytes = 0, lines = 0;
  const auto measure = [&](std::string_view text) { bytes += std::ssize(text); };
  comm.agree([&] { lines = format_entries(table, first_row, symmetric, measure); });
  const bool is_array = symmetric && table.is_dense();
  const std::string header =
      fmt::format("%%MatrixMarket matrix {} real {}\n{} {}{}\n", is_array ? "array" : "coordinate",
                  symmetric ? "symmetric" : "general", table.rows(), table.columns,
                  is_array ? "" : fmt::format(" {}", comm.sum(lines)));
  const Partition parts = comm.partition_of(bytes);
  write_shared(comm, path, static_cast<double>(parts.rows()), [&](const PutBytes& put) {
    if (comm.is_root()) put(0, header);
    format_entries(table, first_row, symmetric,
                   writing_from(std::ssize(header) + parts.begin(comm.process()), put));
  });
}

}  // namespace

void check_table_path(const Communicator& comm, const std::string& path) {
  format_of(path);
  check_shared(comm, path);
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
