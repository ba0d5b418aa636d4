#pragma once

#include "io/text/byte_stream.hpp"
#include "matrix/missing.hpp"
#include "matrix/row_facts.hpp"
#include "symnmf/read_options.hpp"

namespace symnmf::io {

/// A file's matrix as it stands there, not yet symmetric or even square.
struct FileTable {
  Table table{};
  RowFacts facts{};
  bool is_edge_list = false;
  std::string description{};            ///< How the file was read, for the user.
  std::vector<std::string> warnings{};  ///< On the root process at least.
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

// The rest is collective, and throws InputError on every process.

/// Reads any supported format.
FileTable read_table(const Communicator& comm, const std::string& path, const ReadOptions& options,
                     const text::OnProgress& on_progress = {});

/// Reads Matrix Market, a graph file, an edge list or a table, gzipped or not. An edge list gives
/// its entries as listed, in a square table. `options.transpose` only makes `ids` the names of the
/// columns, which the caller is about to make the rows.
FileTable read_text(const Communicator& comm, const text::TextSource& source,
                    const ReadOptions& options);

/// Reads a folder of 10x Genomics, or the matrix.mtx in one, with a row for each cell. Gives
/// nothing for any other file, and refuses any other folder.
std::optional<FileTable> read_tenx(const Communicator& comm, const std::string& path,
                                   const ReadOptions& options, const text::OnProgress& on_progress);
/// Leaves a table only the features of the type that the options ask for.
void keep_feature_type(const Communicator& comm, const std::string& path,
                       const ReadOptions& options, FileTable& file);

/// The last step of reading any format: refuses missing values unless they are to be kept, and
/// warns of repeated names and of values whose name says that they are no similarities.
void review(const Communicator& comm, const std::string& path, FileTable& file,
            const ReadOptions& options);

}  // namespace symnmf::io
