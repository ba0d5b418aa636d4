#include "similarity/copies.hpp"

#include <algorithm>

#include "comm/mail.hpp"
#include "comm/route.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {

std::vector<RowHash> hash_rows(const Table& table) {
  std::vector<RowHash> hashes(local_rows(table));
  in_parallel(local_rows(table), 10 * table.columns, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      RowHash hash;
      for_each_nonzero(table, i, [&](Index j, double value) { hash.add(j, value); });
      hashes[i] = hash;
    }
  });
  return hashes;
}

std::vector<std::int32_t> first_copies(const Communicator& comm, const std::vector<RowHash>& own) {
  std::vector<int> owners;
  owners.reserve(own.size());
  for (const RowHash& hash : own)
    owners.push_back(static_cast<int>(hash.sums[0] % comm.processes()));
  std::vector<std::int32_t> rows(own.size());
  std::iota(rows.begin(), rows.end(), comm.partition_of(std::ssize(own)).begin(comm.process()));
  const Route route(comm, owners);
  const std::vector<RowHash> hashes = route.send(own);
  rows = route.send(rows);

  std::vector<std::int32_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::int32_t k) { return hashes[k].sums; });
  for (std::size_t m = 1; m < order.size(); ++m) {
    if (hashes[order[m]].sums == hashes[order[m - 1]].sums) rows[order[m]] = rows[order[m - 1]];
  }
  return route.reply(rows);
}

std::vector<std::int32_t> count_copies(const Communicator& comm, const Partition& rows,
                                       const std::vector<std::int32_t>& first_copy) {
  const Index first = rows.begin(comm.process());
  Mail<std::int32_t> mail(comm);
  for (Index i = 0; i < std::ssize(first_copy); ++i) {
    if (first_copy[i] != first + i) mail.post(rows.owner(first_copy[i]), first_copy[i]);
  }
  std::vector<std::int32_t> counts(first_copy.size());
  for (const Index row : std::move(mail).deliver()) ++counts[row - first];
  return counts;
}

}  // namespace symnmf
