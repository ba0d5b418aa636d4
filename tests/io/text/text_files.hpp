#pragma once

#include <gmock/gmock.h>

#include <fstream>
#include <string>
#include <vector>

#include "io/read_table.hpp"
#include "matrix/nonzeros.hpp"
#include "support/support.hpp"

namespace symnmf::testing {

using Rows = std::vector<std::vector<double>>;
using Names = std::vector<std::string>;

/// What `read_text` gave, whole and on every process.
struct Reading {
  Rows rows;
  Names ids;
  bool is_edge_list = false;
  std::string description;
  std::string warnings;
};

inline std::string lines_of(const Names& texts) {
  std::string all;
  for (const std::string& text : texts) all.append(text).append(1, '\n');
  return all;
}

inline Names from_root(const Names& names) {
  Names all(world().max(std::ssize(names)));
  if (world().is_root()) all = names;
  for (std::string& name : all) world().broadcast(name);
  return all;
}

/// This process's block of a list that all have.
template <class T>
std::span<const T> own_block(const std::vector<T>& all, Index width = 1) {
  const Partition blocks = Partition::by_shares(std::ssize(all) / width, world().processes());
  return std::span(all).subspan(blocks.begin(world().process()) * width,
                                blocks.count(world().process()) * width);
}

inline Reading read_whole(const std::string& path, const ReadOptions& options = {}) {
  const io::FileTable file = io::read_text(world(), path, options);
  const Table& table = file.table;
  std::vector<double> values(table.rows() * table.columns);
  for (Index i = 0; i < local_rows(table); ++i) {
    const Index first = (table.partition.begin(world().process()) + i) * table.columns;
    for_each_nonzero(table, i, [&](Index j, double value) { values[first + j] = value; });
  }
  world().allgather_rows(values.data(), table.partition, table.columns);
  Rows rows;
  for (auto row = values.begin(); row != values.end(); row += table.columns) {
    rows.emplace_back(row, row + table.columns);
  }
  return {rows, from_root(file.facts.ids.on_root(world()).strings()), file.is_edge_list,
          file.description, lines_of(from_root(file.warnings))};
}

/// Writes small files and reads them back.
class TextFiles : public ::testing::Test {
 protected:
  std::string write(const std::string& content) {
    std::string path = folder / name;
    world().barrier();
    if (world().is_root()) std::ofstream(path, std::ios::binary) << content;
    world().barrier();
    return path;
  }
  Reading read(const std::string& content) { return read_whole(write(content), options); }

  /// The message of the InputError that `work` throws.
  static std::string refusal_of(const std::function<void()>& work) {
    try {
      work();
    } catch (const InputError& error) {
      return error.what();
    }
    return "(not refused)";
  }
  std::string refusal(const std::string& content) {
    return refusal_of([&] { read(content); });
  }

  /// Pairs of a file's content and of words that must be in the message about it.
  using Cases = std::vector<std::pair<std::string, std::string>>;
  void expect_refusals(const Cases& cases) {
    for (const auto& [content, words] : cases) {
      EXPECT_THAT(refusal(content), ::testing::HasSubstr(words)) << content.substr(0, 200);
    }
  }
  void expect_readings(const Names& contents, const Rows& rows, const Names& ids,
                       const std::string& warning = "") {
    for (const std::string& content : contents) {
      SCOPED_TRACE(content.substr(0, 200));
      Reading reading;
      EXPECT_EQ(refusal_of([&] { reading = read(content); }), "(not refused)");
      EXPECT_EQ(reading.rows, rows);
      EXPECT_EQ(reading.ids, ids);
      EXPECT_EQ(reading.warnings.empty(), warning.empty()) << reading.warnings;
      EXPECT_THAT(reading.warnings, ::testing::HasSubstr(warning));
    }
  }

  ScratchFolder folder;
  std::string name = "input.txt";
  ReadOptions options;
};

}  // namespace symnmf::testing
