#include <gmock/gmock.h>

#include <numeric>

#include "support/support.hpp"

namespace symnmf::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::StrEq;
using ::testing::ThrowsMessage;

/// The parameter is the chunk size in bytes; the small ones force the paths of huge messages.
class Collectives : public ::testing::TestWithParam<Index> {
 protected:
  const Communicator comm{MPI_COMM_WORLD, GetParam()};
  const int me = comm.process();
  const int P = comm.processes();
};

TEST_P(Collectives, SumsAndMaximaTravelTogether) {
  std::vector<double> values{1, 1.0 * me, 1.0 * me, -1.0 * me};
  comm.sum_and_max(values, 2);
  EXPECT_THAT(values, ElementsAre(P, P * (P - 1) / 2, P - 1, 0));
}

TEST_P(Collectives, ConcatenatesUnequalAndEmptyLists) {
  std::vector<int> expected;
  for (int p = 0; p < P; ++p) expected.insert(expected.end(), 7 * p, p);
  EXPECT_EQ(comm.concatenate(std::vector<int>(7 * me, me)), expected);
}

// On 4 and 6 processes, short lists go over a grid and long ones through MPI's allgather.
TEST(Allgather, SendsEachRowOnceToEachOtherProcess) {
  const int P = world().processes();
  for (const Index width : {3, 30000}) {
    const Communicator comm(MPI_COMM_WORLD);
    const Partition rows = Partition::by_shares(11, P);
    std::vector<Index> expected(rows.rows() * width);
    std::iota(expected.begin(), expected.end(), 1);
    std::vector<Index> all = expected;
    std::fill_n(all.begin(), rows.begin(comm.process()) * width, 0);
    std::fill(all.begin() + rows.end(comm.process()) * width, all.end(), 0);
    comm.allgather_rows(all.data(), rows, width);
    EXPECT_EQ(all, expected);
    EXPECT_EQ(world().sum(comm.traffic().bytes_sent), 8 * std::ssize(all) * (P - 1));
  }
}

TEST_P(Collectives, ExchangeDeliversInTheSendersOrder) {
  std::vector<Index> counts;
  std::vector<int> outgoing;
  std::vector<int> expected;
  for (int p = 0; p < P; ++p) {
    counts.push_back(5 * p + me);
    outgoing.insert(outgoing.end(), 5 * p + me, 10 * me + p);
    expected.insert(expected.end(), 5 * me + p, 10 * p + me);
  }
  EXPECT_EQ(comm.exchange(outgoing, Partition::from_counts(counts)), expected);
}

TEST_P(Collectives, AFailureOnOneProcessThrowsOnAll) {
  const auto fail_on_last = [&] {
    comm.agree([&] {
      if (me == P - 1) throw InputError("a message longer than the smallest chunk");
    });
  };
  EXPECT_THAT(fail_on_last,
              ThrowsMessage<InputError>(StrEq("a message longer than the smallest chunk")));
}

INSTANTIATE_TEST_SUITE_P(Chunks, Collectives,
                         ::testing::Values(5, 24, Communicator::kDefaultChunkBytes));

TEST(Partition, FollowsSharesAndSkipsEmptyBlocks) {
  const Partition partition = Partition::by_shares(9, 3, std::vector{2.0, 0.0, 1.0});
  EXPECT_THAT(partition.counts(), ElementsAre(6, 0, 3));
  EXPECT_EQ(partition.owner(5), 0);
  EXPECT_EQ(partition.owner(6), 2);
}

TEST(Partition, RefusesBadShares) {
  for (const auto& shares : {std::vector{1.0}, {0.0, 0.0}, {-1.0, 2.0}}) {
    EXPECT_THROW(Partition::by_shares(9, 2, shares), InputError);
  }
}

}  // namespace
}  // namespace symnmf::testing
