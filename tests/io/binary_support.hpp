#pragma once

#include <gmock/gmock.h>

#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "io/atomic_file.hpp"
#include "io/read_table.hpp"
#include "support/support.hpp"

namespace symnmf::testing::binary {

using Rows = std::vector<std::vector<double>>;

/// So small that every read and write takes several pieces.
inline const Communicator& chunked() {
  static const Communicator comm(mpi_transport(MPI_COMM_WORLD), 24);
  return comm;
}

/// The whole of a table, on every process. Also checks the form of a sparse one.
inline Rows rows_of(const Table& table) {
  const Index count = table.partition.count(world().process());
  std::vector<double> mine(count * table.columns);
  if (table.is_dense()) {
    table.dense().read(0, 0, mine);
  } else {
    const SparseRows& sparse = table.sparse();
    for (Index i = 0; i < count; ++i) {
      for (Index k = sparse.starts[i]; k < sparse.starts[i + 1]; ++k) {
        EXPECT_TRUE(k == sparse.starts[i] || sparse.indices[k - 1] < sparse.indices[k]);
        EXPECT_NE(sparse.values[k], 0);
        mine[i * table.columns + sparse.indices[k]] = sparse.values[k];
      }
    }
  }
  const std::vector<double> all = world().concatenate(mine);
  Rows rows;
  for (auto row = all.begin(); row != all.end(); row += table.columns) {
    rows.emplace_back(row, row + table.columns);
  }
  return rows;
}

inline Rows transposed(const Rows& rows) {
  Rows result(rows[0].size());
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) result[j].push_back(row[j]);
  }
  return result;
}

inline ReadOptions named(const std::string& dataset) {
  ReadOptions options;
  options.dataset = dataset;
  return options;
}

/// Reads plainly, and then transposed, in small pieces and with an empty block.
inline void expect_reads(const std::string& path, const Rows& expected, ReadOptions options = {}) {
  SCOPED_TRACE(path + " " + options.dataset);
  EXPECT_EQ(rows_of(io::read_table(world(), path, options).table), expected);
  EXPECT_EQ(rows_of(io::read_table(chunked(), path, options).table), expected);
  options.transpose = true;
  options.shares.assign(world().processes(), 1);
  if (world().processes() > 2) options.shares[1] = 0;
  const Table table = io::read_table(chunked(), path, options).table;
  EXPECT_EQ(rows_of(table), transposed(expected));
  EXPECT_EQ(table.partition,
            Partition::by_shares(table.rows(), world().processes(), options.shares));
}

/// The message of the exception that `work` throws, or "no error".
template <class Exception = InputError>
std::string message_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Exception& error) {
    return error.what();
  }
  return "no error";
}

inline void expect_refused(const std::string& path, const std::string& cause,
                           const ReadOptions& options = {}) {
  EXPECT_THAT(message_of([&] { io::read_table(world(), path, options); }),
              ::testing::AllOf(::testing::HasSubstr(path), ::testing::HasSubstr(cause)));
}

inline void on_root(const std::function<void()>& work) {
  world().barrier();
  world().agree([&] {
    if (world().is_root()) work();
  });
}

inline std::string content_of(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

/// A test with a folder of its own.
class FileTest : public ::testing::Test {
 protected:
  std::string path(const std::string& name) const { return folder_ / name; }
  std::string put(const std::string& name, const std::string& content) const {
    on_root([&] { std::ofstream(path(name), std::ios::binary) << content; });
    return path(name);
  }

 private:
  ScratchFolder folder_;
};

}  // namespace symnmf::testing::binary
