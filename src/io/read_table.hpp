#pragma once

#include <optional>
#include <string>
#include <vector>

#include "comm/communicator.hpp"
#include "io/text/byte_stream.hpp"
#include "matrix/missing.hpp"
#include "matrix/row_facts.hpp"
#include "symnmf/read_options.hpp"

namespace symnmf::io {

/// A file's matrix as it stands there, not yet symmetric or even square.
struct FileTable {
  Table table;
  RowFacts facts;
  bool is_edge_list = false;
  std::string description;            ///< How the file was read, for the user.
  std::vector<std::string> warnings;  ///< On the root process at least.
  FirstMissing first_missing{};
  std::string values_name{};   ///< Of their column or dataset.
  bool is_undirected = false;  ///< Its format says so. Each edge is stored one way.
  /// Of the columns of samples, on the root process; empty if the file has none.
  std::vector<std::string> feature_names{}, feature_types{};
};

inline bool has_similarities(const ReadOptions& options) {
  return options.values.value_or(Values::Similarity) == Values::Similarity;
}

/// What a sparse table stores for a value that its file lists.
inline double as_listed(double value, const ReadOptions& options) {
  return value == 0 && !has_similarities(options) ? kListedZero : value;
}

/// For a file that is no edge list: throws InputError if the options take it for one.
void refuse_edge_options(const std::string& path, const ReadOptions& options);

/// Reads any supported format. Collective; throws InputError on every process.
FileTable read_table(const Communicator& comm, const std::string& path, const ReadOptions& options,
                     const text::OnProgress& on_progress = {});

}  // namespace symnmf::io
