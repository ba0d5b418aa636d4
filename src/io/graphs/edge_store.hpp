#pragma once

#include <functional>

#include "io/read_table.hpp"
#include "matrix/assembly.hpp"

namespace symnmf::io::graphs {

/// The edges of a file that can't be cut. The root process parses them, and deals them out.
class EdgeStore {
 public:
  EdgeStore(const Communicator& comm, const std::string& path, const ReadOptions& options)
      : comm_(comm), path_(path), options_(options) {}

  /// On the root, calls `advance`, which adds a few edges, until it returns false. It checks now
  /// and then that they will fit. Collective.
  void read_all(const std::function<bool()>& advance);

  Index listed() const { return listed_; }
  void add(std::int32_t source, std::int32_t target, double weight);
  /// From now on, whether the file says that its edges have no direction.
  void set_undirected(bool is_undirected) { is_undirected_ = is_undirected; }

  /// Sets the table, of n rows. Collective.
  void finish(Index n, bool is_weighted, FileTable& file);

 private:
  const Communicator& comm_;
  const std::string& path_;
  const ReadOptions& options_;
  std::vector<Entry> batch_;
  std::vector<Entry> entries_;
  Index listed_ = 0;
  bool is_undirected_ = false;
  bool has_directed_ = false;
};

}  // namespace symnmf::io::graphs
