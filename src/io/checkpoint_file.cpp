#include <filesystem>

#include "io/binary/container.hpp"
#include "io/folder.hpp"
#include "io/hdf5/own_file.hpp"
#include "io/shared_file.hpp"
#include "symnmf/files.hpp"

namespace symnmf::io {
namespace {

using hdf5::Node;

constexpr hdf5::OwnFormat kFormat{"checkpoint", "fingerprint", 2};

Settings read_options(const Node& root) {
  Settings options;
  if (const std::optional<Node> group = root.find("options")) {
    for (const auto& [name, value] : group->attributes()) {
      options[name] = group->text_attribute(name);
    }
  }
  return options;
}

/// The datasets under a group, by name; none if the group is missing.
std::map<std::string, Node> datasets_in(const Node& root, const std::string& path) {
  std::map<std::string, Node> datasets;
  if (const std::optional<Node> group = root.find(path)) {
    for (const std::string& name : group->descendants()) {
      if (const Node node = group->at(name); node.is_dataset()) datasets.emplace(name, node);
    }
  }
  return datasets;
}

Snapshot read_snapshot(const Communicator& comm, const Node& root, Index first, Index count) {
  Snapshot snapshot;
  for (const auto& [name, dataset] : datasets_in(root, "shared")) {
    snapshot.shared[name] = dataset.numbers();
  }
  for (const auto& [name, dataset] : datasets_in(root, "rows")) {
    const std::unique_ptr<Array> array = dataset.array();
    RowMatrix& rows = snapshot.rows[name];
    rows.resize(std::clamp<Index>(array->shape().rows - first, 0, count), array->shape().columns);
    if (rows.size() == 0) continue;
    array->for_each_tile(
        {first, 0, rows.rows(), rows.cols()}, std::max(comm.chunk_bytes() / 8, rows.cols()),
        [&](const Block& tile) { array->read(tile, rows.row(tile.row - first).data()); });
  }
  return snapshot;
}

void write_checkpoint(const Communicator& comm, const std::string& path,
                      const Checkpoint& checkpoint) {
  const Snapshot& snapshot = checkpoint.snapshot;
  const Partition partition =
      comm.partition_of(snapshot.rows.empty() ? 0 : snapshot.rows.begin()->second.rows());
  const Index first_row = partition.begin(comm.process());
  std::vector<hdf5::Reservation> arrays;
  arrays.reserve(snapshot.rows.size());
  for (const auto& [name, rows] : snapshot.rows) {
    arrays.push_back(
        {"rows/" + name, hdf5::Type::Float64, {partition.rows(), comm.max(Index{rows.cols()})}});
  }
  hdf5::Skeleton skeleton;  // Empty except on the root process.
  comm.on_root([&] {
    hdf5::FilePlan plan;
    hdf5::stamp(plan, kFormat);
    plan.add_attribute("/", "checksum", checkpoint.checksum);
    plan.add_vector("fingerprint", checkpoint.fingerprint);
    for (const auto& [name, value] : checkpoint.options) plan.add_attribute("options", name, value);
    for (const auto& [name, values] : snapshot.shared) plan.add_vector("shared/" + name, values);
    skeleton = std::move(plan).finish(arrays);
  });

  SharedFile file(comm, path, static_cast<double>(skeleton.size));
  std::vector<Index> offsets = skeleton.offsets;
  comm.broadcast(offsets);
  std::vector<FilePart> parts;
  comm.agree([&] {
    parts = skeleton.parts();
    auto array_offset = offsets.begin();
    for (const auto& [name, rows] : snapshot.rows) {
      parts.push_back({*array_offset++ + first_row * rows.cols() * 8, bytes_of(rows)});
    }
    for (const auto& [offset, bytes] : parts) file.write_at(offset, bytes);
  });
  file.verify_and_commit(parts);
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
    File::for_reading(path_);
    return naming_file(path_, [&]() -> Checkpoint {
      const Node root = hdf5::open_own_file(path_, kFormat);
      const std::vector<Index> sum = to_sizes(root.numbers_attribute("checksum"));
      return {read_options(root), root.at("fingerprint").numbers(), sum.size() == 1 ? sum[0] : -1,
              read_snapshot(processes_.comm(), root, first_row, rows)};
    });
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
