#include "io/hdf5/spread_file.hpp"

#include <array>

#include "io/atomic_file.hpp"
#include "io/shared_file.hpp"

namespace symnmf::io::hdf5 {

void SpreadFile::add(const std::string& path, Type type, Index own_rows, Index columns,
                     Source own) {
  constexpr std::array<Index, 6> kBytesOfType{4, 8, 4, 8, 1, kStringReferenceBytes};
  const Partition rows = comm_.partition_of(own_rows);
  arrays_.push_back({path, type, {rows.rows()}});
  if (columns != kVector) arrays_.back().dimensions.push_back(columns);
  const Index row_bytes = (columns == kVector ? 1 : columns) * kBytesOfType[static_cast<int>(type)];
  blocks_.push_back({rows.begin(comm_.process()) * row_bytes, std::move(own)});
}

void SpreadFile::add(const std::string& path, Type type, Index own_rows, Index columns,
                     std::string_view own) {
  add(path, type, own_rows, columns, [own](const Sink& sink) { sink(own); });
}

void SpreadFile::add(const std::string& path, std::span<const Index> own) {
  if (comm_.any(!own.empty())) add(path, Type::Int64, std::ssize(own), kVector, bytes_of(own));
}

void SpreadFile::add(const std::string& path, const NameList& own) {
  if (!own.has_any(comm_)) return;
  const std::size_t heap = arrays_.size();
  add("", Type::Byte, heap_bytes(own), kVector,
      [&own](const Sink& sink) { write_heap(own, sink); });
  add(path, Type::String, own.size(), kVector, [this, &own, heap](const Sink& sink) {
    write_references(own, offsets_[heap] + blocks_[heap].bytes_before, sink);
  });
}

void SpreadFile::add(const std::string& group, const SparseRows& own, Index columns) {
  const Index count = std::ssize(own.values);
  attributes_.emplace_back(
      [group, shape = std::vector{comm_.sum(own.rows()), columns}](auto& plan) {
        plan.add_attribute(group, "encoding-type", std::string("csr_matrix"));
        plan.add_attribute(group, "encoding-version", std::string("0.1.0"));
        plan.add_attribute(group, "shape", shape);
      });
  add(group + "/data", Type::Float64, count, kVector, bytes_of(own.values));
  add(group + "/indices", Type::Int32, count, kVector, bytes_of(own.indices));
  const Index before = comm_.partition_of(count).begin(comm_.process());
  const std::span starts = std::span(own.starts).subspan(comm_.is_root() ? 0 : 1);
  add(group + "/indptr", Type::Int64, std::ssize(starts), kVector, [=](const Sink& sink) {
    std::vector<Index> moved(starts.begin(), starts.end());
    for (Index& start : moved) start += before;
    sink(bytes_of(moved));
  });
}

Skeleton SpreadFile::lay_out(const Describe& describe) {
  Skeleton skeleton;
  if (comm_.is_root()) {
    FilePlan plan;
    describe(plan);
    for (const Describe& add_attributes : attributes_) add_attributes(plan);
    skeleton = std::move(plan).finish(arrays_);
  }
  comm_.broadcast(offsets_ = skeleton.offsets);
  return skeleton;
}

void SpreadFile::write_through_root(const std::string& path, const Describe& describe) {
  const Skeleton skeleton = lay_out(describe);
  std::optional<AtomicFile> output;
  const PutBytes put = [&](Index offset, auto bytes) { output->file().write_at(offset, bytes); };
  comm_.on_root([&] {
    output.emplace(path);
    skeleton.put_parts(put);
  });
  for (std::size_t k = 0; k < blocks_.size(); ++k)
    stream_to_root(comm_, blocks_[k].source, writing_from(offsets_[k], put));
  comm_.on_root([&] { output->commit(); });
}

void SpreadFile::write_together(const std::string& path, const Describe& describe, bool verifies) {
  const Skeleton skeleton = lay_out(describe);
  const auto parts = [&](const PutBytes& put) {
    skeleton.put_parts(put);
    for (std::size_t k = 0; k < blocks_.size(); ++k)
      blocks_[k].source(writing_from(offsets_[k] + blocks_[k].bytes_before, put));
  };
  write_shared(comm_, path, static_cast<double>(skeleton.size), parts, verifies);
}

}  // namespace symnmf::io::hdf5
