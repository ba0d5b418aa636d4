#include <filesystem>

#include "io/folder.hpp"
#include "io/hdf5/own_file.hpp"
#include "symnmf/files.hpp"

namespace symnmf::io {
namespace {

using hdf5::Node;

constexpr hdf5::OwnFormat kFormat{"checkpoint", "fingerprint", 2};

/// Calls `visit(name, dataset)` for those under a group, which may be missing.
template <class Visit>
void for_each_dataset(const Node& root, const std::string& path, const Visit& visit) {
  if (!root.has(path)) return;
  for (const hdf5::Link& link : root.at(path).links(true)) {
    if (const Node node = root.at(path).at(link.name); node.is_dataset()) visit(link.name, node);
  }
}

Checkpoint read_checkpoint(const Communicator& comm, const Node& root, Index first, Index count) {
  Settings options;
  if (const std::optional<Node> group = root.find("options")) {
    for (const auto& [name, value] : group->attributes())
      options[name] = group->text_attribute(name);
  }
  Snapshot snapshot;
  for_each_dataset(root, "shared", [&](const std::string& name, const Node& dataset) {
    snapshot.shared[name] = dataset.numbers();
  });
  for_each_dataset(root, "rows", [&](const std::string& name, const Node& dataset) {
    const Array array = dataset.array();
    RowMatrix& rows = snapshot.rows[name];
    rows.resize(std::clamp<Index>(array.shape.rows - first, 0, count), array.shape.columns);
    array.for_each_tile(
        {first, 0, rows.rows(), rows.cols()}, std::max(comm.chunk_bytes() / 8, rows.cols()),
        [&](const Block& tile) { array.read(tile, rows.row(tile.row - first).data()); });
  });
  const std::vector<Index> sum = to_sizes(root.numbers_attribute("checksum"));
  return {options, root.at("fingerprint").numbers(), sum.size() == 1 ? sum[0] : -1,
          std::move(snapshot)};
}

void write_checkpoint(const Communicator& comm, const std::string& path,
                      const Checkpoint& checkpoint) {
  const Snapshot& snapshot = checkpoint.snapshot;
  const auto describe = [&](hdf5::FilePlan& plan) {
    hdf5::stamp(plan, kFormat);
    plan.add_attribute("/", "checksum", checkpoint.checksum);
    plan.add_vector("fingerprint", checkpoint.fingerprint);
    for (const auto& [name, value] : checkpoint.options) plan.add_attribute("options", name, value);
    for (const auto& [name, values] : snapshot.shared) plan.add_vector("shared/" + name, values);
  };
  comm.together([&] {
    hdf5::SpreadFile file(comm);
    for (const auto& [name, rows] : snapshot.rows) {
      file.add("rows/" + name, hdf5::Type::Float64, snapshot.rows.begin()->second.rows(),
               comm.max(Index{rows.cols()}), bytes_of(rows));
    }
    file.write_together(path, describe, true);
  });
}

class CheckpointFile final : public CheckpointStore {
 public:
  CheckpointFile(Processes processes, std::string path)
      : processes_(std::move(processes)), path_(std::move(path)) {}

  std::string name() const override { return path_; }
  bool exists() const override {
    refresh_lookup(path_);
    std::error_code error;
    return std::filesystem::exists(path_, error) || error;
  }
  Checkpoint read(Index first_row, Index rows) const override {
    const Node root = hdf5::open_own_file(path_, kFormat);
    return naming_file(path_,
                       [&] { return read_checkpoint(processes_.comm(), root, first_row, rows); });
  }
  void write(const Checkpoint& checkpoint) const override {
    write_checkpoint(processes_.comm(), path_, checkpoint);
  }

 private:
  Processes processes_;
  std::string path_;
};

}  // namespace
}  // namespace symnmf::io

std::shared_ptr<symnmf::CheckpointStore> symnmf::checkpoint_file(const Processes& processes,
                                                                 const std::string& path) {
  return std::make_shared<io::CheckpointFile>(processes, path);
}
