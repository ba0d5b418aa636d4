#include <algorithm>
#include <sstream>

#include "io/result_file.hpp"
#include "io/text/read_truth.hpp"
#include "io/text/text_files.hpp"

namespace symnmf::testing {
namespace {

using ::testing::HasSubstr;
using Classes = std::vector<Index>;

class Labels : public TextFiles {
 protected:
  io::Truth truth_in(const std::string& path) {
    io::Truth found = io::read_truth(world(), path, 4, NameList(own_block(ids)));
    found.classes = world().concatenate(found.classes);
    return found;
  }
  io::Truth truth(const std::string& content) { return truth_in(write(content)); }
  /// Each file must put rows 0 and 2 in one class, and rows 1 and 3 in another.
  void expect_alternating(const Names& contents) {
    for (const std::string& content : contents) {
      Classes classes;
      EXPECT_EQ(refusal_of([&] { classes = truth(content).classes; }), "(not refused)") << content;
      EXPECT_THAT(classes, ::testing::AnyOf(Classes{0, 1, 0, 1}, Classes{1, 0, 1, 0})) << content;
    }
  }
  void expect_bad_truths(const Cases& cases) {
    for (const auto& bad : cases) {
      EXPECT_THAT(refusal_of([&] { truth(bad.first); }), HasSubstr(bad.second)) << bad.first;
    }
  }
  Names ids;
};

TEST_F(Labels, OneForEachRow) {
  expect_alternating({"0\n1\n0\n1\n", "label\r\n7\r\n-1\r\n7.0\r\n-1", "kind\ncat\ndog\ncat\ndog\n",
                      "T cell\nB cell\nT cell\nB cell\n",
                      "\"x\"\n\"a, b\"\n\"c\"\n\"a, b\"\n\"c\"\n", "5 6 5 6\n", "a,\nb,\na,\nb,\n",
                      "My classes\n\nlabel\n1\n2\n1\n2\n", "cell type\nT cell\nNK\nT cell\nNK\n",
                      "1 0\n0 1\n1 0\n0 1\n"});
  EXPECT_EQ(truth("b\na\nb\nNA\n").classes, (Classes{0, 1, 0, -1}));
  expect_bad_truths({{"1\n2\n1\n", "3 labels, but the matrix has 4 rows"},
                     {"1\n2\n1\n2\n1\n", "5 labels"},
                     {"kind\n1\n2\n1\n", "3 labels"}});
}

TEST_F(Labels, PairedWithRowNumbers) {
  expect_alternating(
      {"0 a\n2 a\n1 b\n3 b\n", "id,target\n4,b\n1,a\n2,b\n3,a\n", ",0\n0,5\n1,6\n2,5\n3,6\n",
       "0 T cell\n1 B cell\n2 T cell\n3 B cell\n", "label;id\na;0\na;2\nb;1\nb;3\n",
       "\"x\"\n\"1\" 5\n\"2\" 6\n\"3\" 5\n\"4\" 6\n", "who,what\n0,a\n1,b\n2,a\n3,b\n",
       "Classes\n\nid,label\n0,a\n1,b\n2,a\n3,b\n"});
  expect_bad_truths({{"1 a\n2 b\n3 a\n", "may count from 0 or from 1"},
                     {"p,a\nq,b\nr,a\ns,b\n", "no row names"},
                     {"0,a\n1,b\n2,a\n3,b\n3,a\n", "line 5: the id \"3\" has a second"},
                     {"0,1,1\n1,2,1\n2,1,1\n3,2,1\n", "3 columns"}});
}

TEST_F(Labels, PairedWithIds) {
  ids = {"35", "40", "114", "117"};
  expect_alternating({"117 b\n35 a\n114 a\n40 b\n",
                      "node,size,class\n40,1,b\n35,2,a\n117.0,3,b\n114,4,a\n",
                      ",id,kind\n0,40,b\n1,35,a\n2,114,a\n3,117,b\n", "a\nb\na\nb\n"});
  const io::Truth partial = truth("35 a\n36 b\n117 b\n");
  EXPECT_EQ(partial.classes, (Classes{0, -1, -1, 1}));
  EXPECT_THAT(lines_of(partial.warnings),
              ::testing::AllOf(HasSubstr("\"36\" on line 2"), HasSubstr("2 rows")));
  expect_bad_truths({{"p a\nq b\n", "no id in the file names a row"}});
  ids = {"0", "1", "2", "3"};
  expect_alternating({"\"\",\"x\"\n\"1\",5\n\"2\",6\n\"3\",5\n\"4\",6\n"});
}

TEST_F(Labels, AreWrittenSafelyAndReadBack) {
  ids = {"=1+1", "a,\"b\"", "-7", "#tag"};
  const std::string path = folder / "labels.csv";
  const Classes labels{1, 0, 1, -1};
  const std::vector<double> X{1, 3, 2, 0, 1, 2, 0, 0};
  io::write_labels(world(), path,
                   {.columns = 2,
                    .labels = own_block(labels),
                    .dense = own_block(X, 2),
                    .ids = NameList(own_block(ids))});
  std::ostringstream written;
  written << std::ifstream(path).rdbuf();
  EXPECT_EQ(written.str(),
            "id,label,membership_0,membership_1\n'=1+1,1,0.25,0.75\n\"a,\"\"b\"\"\",0,1,0\n"
            "-7,1,0.333333333,0.666666667\n\"#tag\",-1,0,0\n");
  EXPECT_EQ(truth_in(path).classes, (Classes{0, 1, 0, 2}));
}

TEST(PublicText, RealSetsAndTheirClassesReadAsTheyAre) {
  if (!exists(data_folder() / "cora")) GTEST_SKIP() << "no public data";
  struct Set {
    std::string input, truth;
    Index n, classes;
  };
  for (const Set& set : std::vector<Set>{
           {"cora/cora.cites", "", 2708, 0},
           {"dblp/com-dblp.ungraph.txt.gz", "", 317080, 0},
           {"email/email-Eu-core.txt", "email/email-Eu-core-department-labels.txt", 1005, 42},
           {"lastfm/edges.csv", "lastfm/target.csv", 7624, 18},
           {"orl/knn.mtx", "orl/knn_labels.txt", 400, 40},
           {"tdt2/knn.mtx", "tdt2/knn_labels.txt", 9394, 30},
           {"20news/postings_by_words.mtx", "20news/labels.txt", 16242, 4},
           {"toy/kuang.data", "toy/kuang_labels.txt", 300, 3},
           {"toy/zelnik1.csv", "toy/zelnik1_labels.txt", 299, 3},
           {"toy/zelnik3.csv", "toy/zelnik3_labels.txt", 266, 3},
           {"toy/zelnik5.csv", "toy/zelnik5_labels.txt", 512, 4}}) {
    SCOPED_TRACE(set.input);
    ReadOptions options;
    options.samples = set.input.starts_with("toy");
    const io::FileTable file =
        io::read_text(world(), (data_folder() / set.input).string(), options);
    EXPECT_EQ(file.table.rows(), set.n);
    EXPECT_EQ(lines_of(file.warnings), "");
    if (set.truth.empty()) continue;
    const io::Truth truth =
        io::read_truth(world(), (data_folder() / set.truth).string(), set.n, file.facts.ids);
    EXPECT_EQ(world().max(std::ranges::max(truth.classes)) + 1, set.classes);
    EXPECT_EQ(lines_of(truth.warnings), "");
  }
}

}  // namespace
}  // namespace symnmf::testing
