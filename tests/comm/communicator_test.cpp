#include <gmock/gmock.h>

#include <numeric>

#include "comm/root_stream.hpp"
#include "support/support.hpp"

namespace symnmf::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::StrEq;
using ::testing::ThrowsMessage;

/// The parameter is the chunk size in bytes; the small ones force the paths of huge messages.
class Collectives : public ::testing::TestWithParam<Index> {
 protected:
  const Communicator comm{mpi_transport(MPI_COMM_WORLD), GetParam()};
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

// Short lists go by doubling, and long ones through MPI's allgather.
TEST(Allgather, SendsEachRowOnceToEachOtherProcess) {
  const int P = world().processes();
  for (const Index width : {3, 30000}) {
    const Communicator comm(mpi_transport(MPI_COMM_WORLD));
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

// The middle length goes along a tree on five or more processes.
TEST(Sums, OfEveryLengthReachAllProcesses) {
  const int P = world().processes();
  for (const int length : {3, 500, 40000}) {
    std::vector<double> values(length);
    std::iota(values.begin(), values.end(), world().process());
    world().sum(values);
    for (int k = 0; k < length; ++k) ASSERT_EQ(values[k], k * P + P * (P - 1) / 2);
  }
}

TEST_P(Collectives, AFailureBetweenCollectivesThrowsOnAll) {
  for (int failing_step = 0; failing_step <= 3; ++failing_step) {
    const auto work = [&] {
      for (int step = 0; step <= 3; ++step) {
        if (me == P / 2 && step == failing_step) throw InputError("midway");
        if (step < 3) comm.concatenate(std::vector<int>(me));
      }
    };
    EXPECT_THAT([&] { comm.together(work); }, ThrowsMessage<InputError>(StrEq("midway")));
    EXPECT_EQ(comm.sum(Index{1}), P);
  }
}

TEST(RootStream, BringsAllBytesInOrderEvenAfterAFailure) {
  // The second process has nothing, and the third ends just where a piece does.
  const auto bytes_of = [](int p) {
    return std::string(p == 1 ? 0 : p == 2 ? 8 << 20 : 5'000'001, static_cast<char>('a' + p));
  };
  const Source own = [&](const Sink& sink) { sink(bytes_of(world().process())); };
  const Source fails_late = [&](const Sink& sink) {
    own(sink);
    if (world().process() == world().processes() - 1) throw InputError("no");
  };
  EXPECT_THROW(stream_to_root(world(), own, [](std::string_view) { throw Error("full"); }), Error);
  EXPECT_THROW(stream_to_root(world(), fails_late, [](std::string_view) {}), InputError);
  std::string arrived, expected;
  stream_to_root(world(), own, [&](std::string_view bytes) { arrived += bytes; });
  for (int p = 0; p < world().processes() && world().is_root(); ++p) expected += bytes_of(p);
  EXPECT_TRUE(arrived == expected);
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
