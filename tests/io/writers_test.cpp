#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "io/binary_support.hpp"
#include "io/hdf5/file_plan.hpp"
#include "io/result_file.hpp"
#include "io/shared_file.hpp"
#include "io/write_table.hpp"
#include "job/checkpoints.hpp"
#include "matrix/redistribute.hpp"

namespace symnmf::testing::binary {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

const Rows kSymmetric{{0.1, 0, -3}, {0, 0, 0}, {-3, 0, 1e-300}};

/// Blocks that grow or shrink from process to process; the smallest of several is empty.
Partition uneven(Index rows, bool growing = true) {
  const int processes = world().processes();
  std::vector<double> shares(processes);
  for (int p = 0; p < processes; ++p) shares[p] = growing ? p : processes - 1 - p;
  return Partition::by_shares(rows, processes, processes > 1 ? shares : std::vector{1.0});
}

Table table_of(const Rows& rows, bool dense, bool growing = true) {
  const Partition partition = uneven(std::ssize(rows), growing);
  DenseRows local(partition.count(world().process()), std::ssize(rows[0]), Precision::Double);
  for (Index i = 0; i < local.rows(); ++i) {
    local.write(i, 0, rows[partition.begin(world().process()) + i]);
  }
  Table table{partition, local.columns(), std::move(local)};
  return dense ? std::move(table) : to_sparse(world(), std::move(table));
}

/// While it lives, this process can't write past `bytes` of a file, as on a full disk.
class SizeLimit {
 public:
  explicit SizeLimit(rlim_t bytes) {
    getrlimit(RLIMIT_FSIZE, &before_);
    const rlimit lowered{bytes, before_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &lowered);
  }
  ~SizeLimit() {
    setrlimit(RLIMIT_FSIZE, &before_);
    std::signal(SIGXFSZ, handler_);
  }

 private:
  rlimit before_{};
  void (*handler_)(int) = std::signal(SIGXFSZ, SIG_IGN);
};

class Writers : public FileTest {
 protected:
  Index files() const {
    const Index count = std::distance(fs::directory_iterator(path("")), fs::directory_iterator());
    return world().max(count);
  }
};

TEST_F(Writers, AFileAppearsWholeOrNotAtAll) {
  const std::string file = put("a.txt", "old");
  on_root([&] {
    io::AtomicFile(file).append(std::string(3 << 20, 'x'));
    check_writable(file);
    EXPECT_EQ(content_of(file), "old");
    fs::create_symlink("a.txt", path("link"));
    write_file(path("link"), "new");
    EXPECT_EQ(content_of(file), "new");
  });
  EXPECT_EQ(files(), 2);
}

TEST_F(Writers, AKilledWriteLeavesTheEarlierFileAndIsTidiedUpLater) {
  const std::string file = put("a.txt", "old");
  on_root([&] {
    if (const pid_t child = fork(); child != 0)
      return static_cast<void>(waitpid(child, nullptr, 0));
    io::AtomicFile output(file);
    output.append(std::string(3 << 20, 'x'));
    fs::last_write_time(output.working_path(), fs::last_write_time(file) - std::chrono::hours(24));
    raise(SIGKILL);
  });
  EXPECT_EQ(content_of(file), "old");
  EXPECT_EQ(files(), 2);
  on_root([&] { write_file(file, "new"); });
  EXPECT_EQ(files(), 1);
}

TEST_F(Writers, SayWhyAPathCannotBeWritten) {
  EXPECT_THAT(message_of([&] { check_writable(path("no/a.h5")); }), HasSubstr("create it"));
  EXPECT_THAT(message_of([&] { check_writable(path("")); }), HasSubstr("is a folder"));
  EXPECT_THAT(message_of([&] { io::check_table_path(world(), path("a.xls")); }), HasSubstr(".mtx"));
  EXPECT_THAT(message_of<Error>([] { write_file("/dev/full", "a"); }), HasSubstr("is full"));
}

TEST_F(Writers, TablesReadBackExactly) {
  const Rows wide{{1, 0, 1.0 / 3}, {0, -2e100, 0}};
  for (const char* name : {"a.h5", "a.MTX", "a.npy"}) {
    for (const bool dense : {true, false}) {
      io::write_table(chunked(), path(name), table_of(kSymmetric, dense), true);
      expect_reads(path(name), kSymmetric);
      io::write_table(world(), path(name), table_of(wide, dense, false));
      expect_reads(path(name), wide);
    }
  }
  EXPECT_EQ(files(), 3);
}

TEST_F(Writers, Hdf5KeepsIdsAndLabels) {
  const std::vector<std::string> ids{"a", "", "ü"};
  const std::vector<Index> labels{2, 0, -1};
  // Any process may hold any block of them.
  const bool is_last = world().process() == world().processes() - 1;
  io::write_table(
      world(), path("a.h5"), table_of(kSymmetric, false), true,
      {is_last ? NameList(ids) : NameList(), world().is_root() ? labels : std::vector<Index>()});
  const io::FileTable file = io::read_table(world(), path("a.h5"), {});
  EXPECT_EQ(file.facts.ids.size(),
            Partition::by_shares(3, world().processes()).count(world().process()));
  EXPECT_TRUE(file.facts.ids.equals(world(), is_last ? NameList(ids) : NameList()));
  expect_reads(path("a.h5"), {{2}, {0}, {-1}}, named("labels"));
}

TEST_F(Writers, NamesOfAnyLengthFillManyCollectionsOfTheHeap) {
  constexpr Index kRows = 20'000;
  const auto name_of_row = [](Index i) {
    return std::string(i == 7777 ? 200'000 : i % 19, static_cast<char>('a' + i % 26));
  };
  const Partition rows = Partition::by_shares(kRows, world().processes());
  RowFacts facts;
  SparseRows own;
  for (Index i = rows.begin(world().process()); i < rows.end(world().process()); ++i) {
    facts.ids.push_back(name_of_row(i));
    own.append(i, 1);
    own.end_row();
  }
  io::write_table(world(), path("a.h5"), {rows, kRows, own}, true, facts);
  EXPECT_TRUE(io::read_table(world(), path("a.h5"), {}).facts.ids.equals(world(), facts.ids));
}

TEST_F(Writers, ALayoutHoldsNoneOfItsLargeArrays) {
  io::hdf5::FilePlan plan;
  plan.add_vector("ids", std::vector<std::string>(1000, "name"));
  const io::hdf5::Skeleton skeleton = std::move(plan).finish(
      std::vector{io::hdf5::Reservation{"a/b", io::hdf5::Type::Float64, {5000, 5000}},
                  io::hdf5::Reservation{"c/d", io::hdf5::Type::Int32, {Index{1} << 32}}});
  EXPECT_LT(skeleton.head.size(), 200'000);
  EXPECT_GE(skeleton.size, skeleton.offsets[1] + (Index{4} << 32));
}

TEST_F(Writers, ASkeletonLeavesOutItsArrays) {
  const auto parts_of = [](const io::hdf5::Skeleton& skeleton) {
    std::string text;
    skeleton.put_parts([&](Index offset, std::string_view bytes) {
      text += std::to_string(offset) + ":" + std::string(bytes) + " ";
    });
    return text;
  };
  EXPECT_EQ(parts_of({"abcdefgh", {6, 0, 2}, {4, 0, 3}, 10}), "0:ab 5:f ");
  EXPECT_EQ(parts_of({"abcdefgh", {2}, {3}, 8}), "0:ab 5:fgh ");
  EXPECT_EQ(parts_of({"ab", {4}, {3}, 9}), std::string("0:ab 8:\0 ", 9));
}

TEST_F(Writers, SharedPiecesOfAnySizeAndOrderLandInPlace) {
  const std::vector<Index> sizes{1, 100'000, 100'000, 100'000, 0, 7, 5 << 20, 11};
  std::string mine;
  for (const Index size : sizes) mine.append(size, static_cast<char>('a' + mine.size() % 23));
  const Index start = (std::ssize(mine) + 1) * world().process();
  const auto parts = [&](const io::PutBytes& put) {
    put(start + std::ssize(mine), "|");
    Index done = 0;
    for (const Index size : sizes) {
      put(start + done, std::string_view(mine).substr(done, size));
      done += size;
    }
  };
  io::write_shared(world(), path("pieces"), 0, parts, true);
  mine += "|";
  EXPECT_TRUE(content_of(path("pieces")).substr(start, mine.size()) == mine);
}

TEST_F(Writers, AFailureOnOneProcessEndsAllAndLeavesTheEarlierFile) {
  const Table table = table_of(Rows(100, std::vector<double>(100, 0.5)), true);
  for (const char* name : {"a.h5", "a.mtx", "a.npy"}) {
    const std::string file = put(name, "old");
    const std::string message = message_of<Error>([&] {
      const SizeLimit limit(world().process() == world().processes() - 1 ? 1000 : 1000000);
      io::write_table(world(), file, table);
    });
    EXPECT_THAT(message, HasSubstr("cannot write " + file));
    EXPECT_EQ(content_of(file), "old");
  }
  world().barrier();
  EXPECT_EQ(files(), 3);
}

TEST_F(Writers, AResultReadsBack) {
  Result result;
  result.X = RowMatrix{{1, 0}, {0, 0}, {0.5, 2}};
  result.history = {{0, 0.1, 9, 0.9, 3, 1}, {1, 0.2, 4, 0.6, 2, 0.5}};
  result.restart_objectives = {4, 5};
  const std::vector<Index> labels{0, -1, 1};
  const std::vector<std::string> ids{"a", "b", "c"};
  Summary summary{{"stop_reason", "converged"}, {"objective", 4.0}, {"n", Index{3}}};
  for (Index k = 30; k > 0; --k) summary.emplace_back("key" + std::to_string(k), k << 55);
  const std::string file = path("result.h5");
  const io::ResultRows rows{
      .columns = 2, .labels = labels, .dense = {result.X.data(), 6}, .ids = NameList(ids)};
  io::write_result(world(), file, result, world().is_root() ? rows : io::ResultRows{.columns = 2},
                   "rank = 2\n", summary);

  const StoredResult stored = read_result(file);
  EXPECT_EQ(stored.summary, summary);
  EXPECT_EQ(stored.config, "rank = 2\n");
  EXPECT_EQ(stored.number("n"), stored.n);
  EXPECT_EQ(stored.text("n"), std::nullopt);
  EXPECT_EQ(stored.restart_objectives, result.restart_objectives);
  ASSERT_EQ(stored.history.size(), 2);
  EXPECT_EQ(stored.history[1].sweep, 1);
  EXPECT_EQ(stored.history[1].optimality_gap, 2);
  EXPECT_EQ(read_result_labels(file), labels);
  const std::vector<Index> sample{2, 0};
  EXPECT_TRUE(read_result_rows(file, sample) == (RowMatrix{{0.5, 2}, {1, 0}}));
  const std::vector<std::string> stored_ids =
      io::read_table(world(), file, {}).facts.ids.on_root(world()).strings();
  on_root([&] { EXPECT_EQ(stored_ids, ids); });
  expect_reads(file, {{1, 0}, {0, 0}, {0.5, 2}});
}

TEST_F(Writers, AResultOfALaterFormatOrAnotherKindIsRefused) {
  on_root([&] {
    io::hdf5::FilePlan plan;
    plan.add_attribute("/", "format_version", Index{9});
    write_file(path("later.h5"), std::move(plan).finish({}).head);
  });
  EXPECT_THAT(message_of([&] { read_result(path("later.h5")); }), HasSubstr("version 9"));
  io::write_table(world(), path("a.h5"), table_of(kSymmetric, true));
  EXPECT_THAT(message_of([&] { read_result(path("a.h5")); }), HasSubstr("no result file"));
}

Fingerprint fingerprint_of(const Rows& rows, bool dense = true) {
  return fingerprint(world(), table_of(rows, dense, dense), Precision::Double);
}

TEST(Fingerprint, IgnoresStoragePartitionAndRoundingButNothingElse) {
  const auto difference = [](const Rows& rows) {
    return describe_difference(fingerprint_of({{1, 2}, {2, 3}}), fingerprint_of(rows, false));
  };
  EXPECT_EQ(difference({{1, 2}, {2, 3 + 1e-15}}), "");
  EXPECT_THAT(difference({{1, 2}, {2, 3 + 1e-7}}), HasSubstr("norm was"));
  EXPECT_THAT(difference({{3, 2}, {2, 1}}), HasSubstr("entries differ"));
  EXPECT_THAT(difference(kSymmetric), HasSubstr("was 2 x 2 and is now 3 x 3"));
}

class Checkpoint : public FileTest {
 protected:
  static Snapshot snapshot_for(const Partition& partition) {
    const auto entry = [first = partition.begin(world().process())](Index i, Index j) {
      return 1.0 / static_cast<double>(7 * (first + i) + j + 1);
    };
    const Index rows = partition.count(world().process());
    return {{{"X", RowMatrix::NullaryExpr(rows, 4, entry)},
             {"best/X", RowMatrix::NullaryExpr(rows, 1, entry)},
             {"unused", RowMatrix(rows, 0)}},
            {{"state", {3, HUGE_VAL}}, {"none", {}}}};
  }
  std::string refusal() const {
    return message_of([&] {
      load_checkpoint(world(), *checkpoint_file(MPI_COMM_WORLD, file_), identity_,
                      uneven(7).count(world().process()));
    });
  }
  void SetUp() override {
    save_checkpoint(chunked(), *checkpoint_file(MPI_COMM_WORLD, file_), identity_,
                    snapshot_for(uneven(7)));
  }

  const std::string file_ = path("checkpoint");
  CheckpointIdentity identity_{{{"rank", "4"}, {"step", ""}}, fingerprint_of(kSymmetric)};
};

TEST_F(Checkpoint, IsDealtToAnyPartition) {
  const Partition other = uneven(7, false);
  const Snapshot loaded = load_checkpoint(chunked(), *checkpoint_file(MPI_COMM_WORLD, file_),
                                          identity_, other.count(world().process()))
                              .value_or(Snapshot());
  EXPECT_TRUE(loaded.rows == snapshot_for(other).rows);
  EXPECT_EQ(loaded.shared, snapshot_for(other).shared);
  EXPECT_FALSE(
      load_checkpoint(world(), *checkpoint_file(MPI_COMM_WORLD, path("absent")), identity_, 0));
}

TEST_F(Checkpoint, NamesWhatDiffers) {
  identity_.options = {{"rank", "5"}, {"seed", "2"}};
  EXPECT_THAT(refusal(), HasSubstr("`rank` was 4 and is now 5, `seed` was unset and is now 2)"));
  identity_.matrix = fingerprint_of({{1}});
  EXPECT_THAT(refusal(), HasSubstr("another matrix (its size was 3 x 3"));
}

TEST_F(Checkpoint, NoticesDamage) {
  std::string bytes = content_of(file_);
  ++bytes[bytes.find(io::bytes_of(std::vector{1.0 / 9, 1.0 / 10}))];
  put("checkpoint", bytes);
  EXPECT_THAT(refusal(), HasSubstr("checksum is wrong"));
  put("checkpoint", bytes.substr(0, bytes.size() / 2));
  EXPECT_THAT(refusal(), HasSubstr("cut short"));
}

}  // namespace
}  // namespace symnmf::testing::binary
