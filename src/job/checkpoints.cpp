#include "job/checkpoints.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "kernels/random.hpp"
#include "matrix/table.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// A sum over values and their positions, so that it doesn't depend on who holds which rows.
std::uint64_t checksum_of(std::span<const double> values, Index position) {
  std::uint64_t sum = 0;
  for (const double x : values) sum += Random(std::bit_cast<std::uint64_t>(x)).bits(position++);
  return sum;
}

Index checksum(const Communicator& comm, const Snapshot& snapshot, Index first_row) {
  std::uint64_t sum = 0;
  for (const auto& [name, rows] : snapshot.rows) {
    sum += checksum_of(std::span(rows.data(), rows.size()), first_row * rows.cols());
  }
  const std::vector<std::uint64_t> parts = comm.allgather(sum);
  sum = std::accumulate(parts.begin(), parts.end(), std::uint64_t{0});
  for (const auto& [name, values] : snapshot.shared) sum += checksum_of(values, 0);
  return static_cast<Index>(sum >> 11);  // Few enough bits for a double.
}

std::vector<double> to_numbers(const Fingerprint& matrix) {
  return {static_cast<double>(matrix.rows),
          static_cast<double>(matrix.columns),
          matrix.norm,
          matrix.projections[0],
          matrix.projections[1],
          matrix.tolerance};
}

Fingerprint from_numbers(const std::vector<double>& numbers, const std::string& name) {
  const auto is_size = [](double x) { return x >= 0 && x <= kMaxDimension; };
  if (numbers.size() != 6 || !is_size(numbers[0]) || !is_size(numbers[1])) {
    throw InputError(name + ": it is damaged: its fingerprint is malformed");
  }
  return {static_cast<Index>(numbers[0]),
          static_cast<Index>(numbers[1]),
          numbers[2],
          {numbers[3], numbers[4]},
          numbers[5]};
}

std::string describe_differences(Settings before, Settings now) {
  const auto shown = [](const std::string& text) {
    const std::string quoted = excerpt(text);
    return text.empty() ? "unset" : quoted.substr(1, quoted.size() - 2);
  };
  for (const auto& option : before) now.try_emplace(option.first);
  std::vector<std::string> differences;
  for (const auto& [name, value] : now) {
    if (before[name] == value) continue;
    std::string field = shown(name);
    std::ranges::replace(field, '-', '_');
    differences.push_back(
        fmt::format("`{}` was {} and is now {}", field, shown(before[name]), shown(value)));
  }
  return join(differences, ", ");
}

void check_identity(const Checkpoint& saved, const CheckpointIdentity& identity,
                    const std::string& name) {
  const std::string options = describe_differences(saved.options, identity.options);
  const std::string matrix =
      describe_difference(from_numbers(saved.fingerprint, name), identity.matrix);
  std::vector<std::string> causes;
  if (!matrix.empty()) causes.push_back("of another matrix (" + matrix + ")");
  if (!options.empty()) causes.push_back("of other options (" + options + ")");
  if (causes.empty()) return;
  throw InputError(
      fmt::format("{}: it is a checkpoint {}; repeat the earlier command, or remove the checkpoint "
                  "to start afresh",
                  name, join(causes, " and ")));
}

}  // namespace

void save_checkpoint(const Communicator& comm, const CheckpointStore& store,
                     const CheckpointIdentity& identity, Snapshot snapshot) {
  const Partition rows =
      comm.partition_of(snapshot.rows.empty() ? 0 : snapshot.rows.begin()->second.rows());
  const Index sum = checksum(comm, snapshot, rows.begin(comm.process()));
  store.write({identity.options, to_numbers(identity.matrix), sum, std::move(snapshot)});
}

std::optional<Snapshot> load_checkpoint(const Communicator& comm, const CheckpointStore& store,
                                        const CheckpointIdentity& identity, Index local_rows) {
  if (!comm.any(store.exists())) return std::nullopt;
  const Index first_row = comm.partition_of(local_rows).begin(comm.process());
  Checkpoint saved;
  comm.agree([&] {
    saved = store.read(first_row, local_rows);
    check_identity(saved, identity, store.name());
  });
  if (comm.any(saved.checksum != checksum(comm, saved.snapshot, first_row))) {
    throw InputError(
        store.name() +
        ": the checkpoint is damaged, since its checksum is wrong; remove it to start afresh");
  }
  return std::move(saved.snapshot);
}

}  // namespace symnmf
