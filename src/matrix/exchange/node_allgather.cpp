#include "matrix/exchange/node_allgather.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/row_operations.hpp"

namespace symnmf {
namespace {

/// Where the arrays of a team begin in its memory, after X.
struct TeamLayout {
  TeamLayout(const RowBlock& M, const ExchangePlan& plan, int teams) {
    const auto after = [](Index offset, Index bytes) { return (offset + bytes + 63) / 64 * 64; };
    const Index n = M.size();
    const Index entries = plan.rank * record_bytes(RecordKind::Entries, 1, M.precision());
    const Index longest = std::max(4 + plan.widest_row_bytes, plan.by_entries ? entries : 0);
    gathered = after(0, n * RowArray::row_bytes(plan.rank, M.precision()));
    stamps = after(gathered, n * plan.widest_row_bytes);
    record_sizes = after(stamps, n * 4);
    records = after(record_sizes, (M.comm().processes() + 1) * Index{8});
    end = after(records, teams > 1 ? n * longest : 0);
  }

  Index gathered, stamps, record_sizes, records, end;
};

}  // namespace

Index NodeAllgather::team_bytes(const RowBlock& M, const ExchangePlan& plan, int teams) {
  return TeamLayout(M, plan, teams).end;
}

double NodeAllgather::member_bytes(const RowBlock& M, const ExchangePlan& plan, int members) {
  const bool is_one_team = members == M.comm().processes();
  const Index lists = is_one_team ? 0 : 8 * M.size();
  return static_cast<double>(team_bytes(M, plan, is_one_team ? 1 : 2) + lists) / members +
         4 * static_cast<double>(M.local_rows());
}

NodeAllgather::NodeAllgather(const RowBlock& M, const ExchangePlan& plan, NodeTeam& team,
                             RowList positions)
    : M_(M),
      team_(team),
      positions_(positions),
      kind_of_moves_(plan.by_entries ? RecordKind::Entries : RecordKind::Rows),
      own_rows_(M.local_rows()) {
  std::iota(own_rows_.begin(), own_rows_.end(), 0);
  const TeamLayout layout(M, plan, team.teams());
  if (team.memory() == nullptr) private_memory_ = Buffer(layout.end);
  std::byte* memory = team.memory() != nullptr ? team.memory() : private_memory_.as<std::byte>();
  X_ = RowArray::over(memory, M.size(), plan.rank, M.precision());
  gathered_ = RowArray::over(memory + layout.gathered, M.size(), plan.rank, M.precision());
  stamps_ = reinterpret_cast<std::uint32_t*>(memory + layout.stamps);
  record_sizes_ = reinterpret_cast<Index*>(memory + layout.record_sizes);
  records_ = memory + layout.records;
  if (team.member() == 0) std::fill_n(stamps_, M.size(), 0);
  if (team.teams() == 1) return;
  // Members take equal numbers of records, and a record of an entry may be a row's only one.
  const Index records = M.size() * (plan.by_entries ? plan.rank : 1);
  remote_rows_.reserve(std::min(M.size(), records / team.members() + 2));
  remote_positions_.reserve(remote_rows_.capacity());
}

void NodeAllgather::gather_rows(const ListedRows& mine) {
  M_.comm().in_lockstep([&] { gather(mine, RecordKind::Rows); });
}

void NodeAllgather::gather(const ListedRows& mine, RecordKind kind) {
  const Communicator& comm = M_.comm();
  const Index first_row = M_.first_row();
  const int members = team_.members();
  const Index bytes = comm.processes() > 1 ? packed_bytes(kind, mine) : 0;
  comm.traffic().bytes_sent += bytes * (comm.processes() - 1);
  record_sizes_[team_.member()] = bytes;
  team_.barrier();  // No member reads the last gather's rows any more.

  ++stamp_;
  gathered_ =
      RowArray::over(gathered_.bytes(), M_.size(), mine.values.columns(), mine.values.precision());
  for (Index m = 0; m < mine.size(); ++m) {
    const std::int32_t position = position_of(first_row + mine.rows[m]);
    copy_row(mine.bytes(m), gathered_.row_bytes(), gathered_.bytes(position));
    stamps_[position] = stamp_;
  }
  if (team_.teams() == 1) return team_.barrier();

  pack(kind, mine, first_row,
       records_ + std::reduce(record_sizes_, record_sizes_ + team_.member()));
  const Index of_team = std::reduce(record_sizes_, record_sizes_ + members);
  team_.barrier();
  if (team_.member() == 0) record_sizes_[members] = team_.allgather(records_, of_team);
  team_.barrier();
  unpack_share(kind, of_team, record_sizes_[members]);
  team_.barrier();
}

void NodeAllgather::unpack_share(RecordKind kind, Index first_byte, Index end_byte) {
  const Index bytes = record_bytes(kind, gathered_.columns(), gathered_.precision());
  const Index count = (end_byte - first_byte) / bytes;
  const std::byte* remote = records_ + first_byte;
  const auto first_of = [&](int member) {
    return next_row_start(kind, remote, count * member / team_.members(), count, gathered_);
  };
  const Index first = first_of(team_.member());
  remote_rows_.clear();
  remote_positions_.clear();
  unpack(kind, remote + first * bytes, first_of(team_.member() + 1) - first, positions_, gathered_,
         remote_rows_);
  for (const std::int32_t row : remote_rows_) {
    stamps_[remote_positions_.emplace_back(position_of(row))] = stamp_;
  }
}

void NodeAllgather::store_in_X() {
  for (std::size_t m = 0; m < remote_rows_.size(); ++m) {
    copy_row(gathered_.bytes(remote_positions_[m]), X_.row_bytes(), X_.bytes(remote_rows_[m]));
  }
}

void NodeAllgather::advance_remote_X(double step, double negligible) {
  if (remote_rows_.empty()) return;
  advance_rows(X_, step, {remote_rows_, gathered_, remote_positions_}, negligible);
}

void NodeAllgather::change_remote_X(const std::function<void(RowArray&)>& change) {
  const Partition& partition = M_.facts().partition;
  for (int p = 0, remote = 0; p < partition.processes(); ++p) {
    if (team_.includes(p) || remote++ % team_.members() != team_.member()) continue;
    RowArray block = X_.slice(partition.begin(p), partition.count(p));
    change(block);
  }
}

}  // namespace symnmf
