#include "io/text/text_files.hpp"

namespace symnmf::testing {
namespace {

using ::testing::HasSubstr;

class Samples : public TextFiles {
 protected:
  Samples() { options.samples = true; }
  const Rows points{{1.5, 2}, {-3, 0.25}, {5, 6}};
};

TEST_F(Samples, WithoutNames) {
  expect_readings({"1.5,2\n-3,0.25\n5,6\n",
                   "x,y\r\n1.5,2\r\n\r\n-3,0.25\r\n5,6\r\n,\r\n,\r\n",
                   "\uFEFF1.5;2\n-3;0.25\n5;6",
                   "sep=;\nx;y\n1,5;2\n-3;0,25\n5;6\n",
                   "1,5\t2\n-3\t0,25\n5\t6\n",
                   "1,5 2,0\n-3,0 0,25\n5,0 6,0\n",
                   "x,y\n\"1,5\",2\n-3,\"0,25\"\n5,6\n",
                   "x, y\n1.5, 2\n-3, 0.25\n5, 6\n",
                   "   1.5e+00   2.0e+00\n  -3.0e+00   2.5e-01\n   5.0e+00   6.0e+00\n",
                   "   1.5\t   2\t\n  -3\t   0.25\t\n   5\t   6\t\n",
                   "1.5 2\n-3\t0.25\n5 6 # last\n",
                   "\"x\",\"y\"\n\"1.5\",\"2\"\n\"-3\",\"0.25\"\n\"5\",\"6\"\n",
                   "# x,y\n1.5,2\n#9,9\n−3,0.25\n5,6\n",
                   "My points\n\n1.5,2\n-3,0.25\n5,6\n",
                   "Points of 2024,\n,\nx,y,\n1.5,2,\n-3,0.25,\n5,6,\n",
                   ",x,y\n,1.5,2\n,-3,0.25\n,5,6\n",
                   "Exported,2024\nx,y\n1.5,2\n-3,0.25\n5,6\n",
                   "\"a\nb\",NA\n1.5,2\n-3,0.25\n5,6\n",
                   "first value second value\n1.5 2\n-3 0.25\n5 6\n",
                   "\"1\",\"2\"\n1.5,2\n-3,0.25\n5,6\n"},
                  points, {});
}

TEST_F(Samples, WithNames) {
  expect_readings(
      {"a,1.5,2\nb,-3,0.25\nc,5,6\n", ",x,y\na,1.5,2\nb,-3,0.25\nc,5,6\n",
       ",0,1\na,1.5,2\nb,-3,0.25\nc,5,6\n", "x y\na 1.5 2\nb -3 0.25\nc 5 6\n",
       "\"x\" \"y\"\n\"a\" 1.5 2\n\"b\" -3 0.25\n\"c\" 5 6\n",
       "gene_id;2019;2020\na;1,5;2\nb;-3;0,25\nc;5;6\n", "x,y,name\n1.5,2,a\n-3,0.25,b\n5,6,c\n",
       ",400.5,12\na,1.5,2\nb,-3,0.25\nc,5,6\n",
       "\u00A0a\u00A0,1.5\u00A0,2\nb,\u00A0-3,0.25\nc,5,6\u00A0\n",
       "#OTU ID\tx\ty\na\t1.5\t2\nb\t-3\t0.25\nc\t5\t6\n"},
      points, {"a", "b", "c"});
  expect_readings({"\"\",\"V1\",\"V2\"\n\"1\",1.5,2\n\"2\",-3,0.25\n\"3\",5,6\n",
                   "\"V1\" \"V2\"\n\"1\" 1.5 2\n\"2\" -3 0.25\n\"3\" 5 6\n",
                   "V1\tV2\n1\t1.5\t2\n2\t-3\t0.25\n3\t5\t6\n",
                   "\"1\" 1.5 2\n\"2\" -3 0.25\n\"3\" 5 6\n", ",0,1\n1,1.5,2\n2,-3,0.25\n3,5,6\n",
                   "ID,x,y\n1,1.5,2\n2,-3,0.25\n3,5,6\n", "#,x,y\n1,1.5,2\n2,-3,0.25\n3,5,6\n"},
                  points, {"1", "2", "3"});
  expect_readings({"\"a, \"\"b\"\"\",1.5,2\n#1 hit,-3,0.25\nk;p,5,6\n"}, points,
                  {"a, \"b\"", "#1 hit", "k;p"});
  expect_readings({"Ren\xE9,1.5,2\nNA,-3,0.25\nc,5,6\n"}, points, {"René", "NA", "c"},
                  "Windows-1252");
  options.transpose = true;
  expect_readings({",x,y\na,1.5,2\nb,-3,0.25\nc,5,6\n"}, points, {"x", "y"});
}

TEST_F(Samples, DoubtsAreWarnedOf) {
  expect_readings({"x,y,kind\n1.5,2,p\n-3,0.25,q\n5,6,p\n"}, points, {},
                  "column 3 (\"kind\") holds text");
  expect_readings({"x,y\nm,m\n1.5,2\n-3,0.25\n5,6\n", "x,y\n,kg\n1.5,2\n-3,0.25\n5,6\n"}, points,
                  {}, "2 lines look like headers");
  expect_readings({"0,1\n1.5,2.0\n-3.0,0.25\n5.0,6.0\n"}, points, {}, "read as a header");
  expect_readings({"0,1\n2,3\n"}, {{0, 1}, {2, 3}}, {}, "`header=yes`");
  EXPECT_THAT(read("0,7\n1,7\n2,9\n3,1\n4,0\n").warnings, HasSubstr("`row_names=yes`"));
}

TEST_F(Samples, WithNumbersForNames) {
  const Rows rows(5, {0.5, 1.5});
  expect_readings({"0,.5,1.5\n1,.5,1.5\n2,.5,1.5\n3,.5,1.5\n4,.5,1.5\n"}, rows,
                  {"0", "1", "2", "3", "4"}, "`row_names=no`");
  expect_readings({"x y\n9 .5 1.5\n4 .5 1.5\n7 .5 1.5\n1 .5 1.5\n2 .5 1.5\n"}, rows,
                  {"9", "4", "7", "1", "2"});
}

TEST_F(Samples, OptionsSettleDoubts) {
  options.header = true;
  options.row_names = true;
  expect_readings(
      {"0,0,1\n7,1.5,2\n3,-3,0.25\n9,5,6\n", "land,2020,1990\n7,1.5,2\n3,-3,0.25\n9,5,6\n"}, points,
      {"7", "3", "9"});
  options.header = false;
  options.row_names = false;
  expect_readings({"0,1\n1.5,2.5\n"}, {{0, 1}, {1.5, 2.5}}, {});
  EXPECT_THAT(refusal("x,y\n1,2\n"), HasSubstr("\"x\" is not a number"));
}

TEST_F(Samples, AreNeverMisread) {
  expect_refusals({
      {"x,y\n1,2\n3,NaN\n5,6\n", "line 3: column 2: \"NaN\" is NaN"},
      {"NA,2\n3,4\n5,6\n", "line 1: column 1: \"NA\" is a missing value"},
      {"1,2\n#N/A,4\n5,6\n", "line 2: column 1"},
      {"x,y\n,2\n3,4\n5,6\n", "line 2: column 1: the value is missing"},
      {",1.5,2\n3.5,4,1\n5.5,6,1\n", "line 1: column 1: the value is missing"},
      {"1,2\n3,4\n5,6\n7", "line 4: column 2: the value is missing"},
      {"1 2\n3 4 5\n5 6\n7 8\n", "line 2: found 3 columns"},
      {"3 2 9\n1 2\n3 4\n5 6\n", "line 1: found 3 columns"},
      {"1.5x,2\n3,4\n5,6\n", "`header=yes`"},
      {"x,y\nca 1,2\n3,4\n5,6\n", "line 2: column 1: \"ca 1\" is not a number"},
      {"x,y\n1,2\nx,y\n5,6\n7,8\n", "line 3"},
      {"x,y\n12%,1\n15%,2\n", "not a plain number"},
      {"x,y\n1,2 kg\n3,4 kg\n", "\"2 kg\""},
      {"x;y\n12.34,5;2\n1,5;3\n", "uneven groups"},
      {"x;y\n1.234,5;2\n1,234.5;3\n", "one decimal mark"},
      {"x;y\n1.234;2\n1,5;3\n", "one decimal mark"},
      {"x\ty\n1,234\t2\n15\t3\n", "ambiguous"},
      {"x,y\n1,5,2,5\n3,5,4,5\n", "the header has 2 names"},
      {"a,1,2\nb,3,4\nTotal,4,6\n", "totals"},
      {"0,1,2,3,4\n5,0,0,1,1\n2,2,0,0,1\n", "`header=yes` or `header=no`"},
      {"a,1\n\"b,2\nc,3\n", "line 2: a quote is opened"},
      {"x,y\n", "no column of numbers"},
  });
}

using Matrices = TextFiles;

TEST_F(Matrices, AreFoundByBeingSquare) {
  const Rows M{{0, 1, 2, 3}, {1, 0, 1, 2}, {2, 1, 0, 1}, {3, 2, 1, 0}};
  const std::string body = "0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0\n";
  const std::string numbered = "0,0,1,2,3\n1,1,0,1,2\n2,2,1,0,1\n3,3,2,1,0\n";
  const std::string named = "a,0,1,2,3\nb,1,0,1,2\nc,2,1,0,1\nd,3,2,1,0\n";
  expect_readings({body}, M, {});
  expect_readings({"0,1,2,3\n" + body, numbered, ",0,1,2,3\n" + numbered, "x,0,1,2,3\n" + numbered},
                  M, {"0", "1", "2", "3"});
  expect_readings({"a,b,c,d\n" + body, named, ",a,b,c,d\n" + named, "a,b,c,d\n" + named,
                   "x,1,2,3,4\n" + named, ",b,a,c,d\na,1,0,2,3\nb,0,1,1,2\nc,1,2,0,1\nd,2,3,1,0\n"},
                  M, {"a", "b", "c", "d"});
  expect_readings({"0 1 1\n1 2 1\n2 0 1\n"}, {{0, 1, 1}, {1, 2, 1}, {2, 0, 1}}, {});
  expect_readings({"a,b\n2,1\n1,3\n", "a,2,1\nb,1,3\n", ",a,b\na,2,1\nb,1,3\n"}, {{2, 1}, {1, 3}},
                  {"a", "b"});
  expect_readings({"0,1\n2.0,1.0\n1.0,3.0\n"}, {{2, 1}, {1, 3}}, {"0", "1"});
  expect_readings({",from,to\nfrom,2,1\nto,1,3\n"}, {{2, 1}, {1, 3}}, {"from", "to"});
  EXPECT_FALSE(read(",a,b,c\na,1,0,0\nb,0,1,0\n").is_edge_list);
}

TEST_F(Matrices, AreNotMadeSquareWithoutEvidence) {
  expect_readings({"0,1,2,3\n4,5,6,7\n8,9,10,11\n"}, {{0, 1, 2, 3}, {4, 5, 6, 7}, {8, 9, 10, 11}},
                  {});
  EXPECT_EQ(read("0,1,2,3\n4,5,6,7\n8,9,10,11\n12,13,14,15\n16,17,18,19\n").rows.size(), 5);
}

TEST_F(Matrices, ABadFirstValueMakesNoHeader) {
  for (const std::string corner : {"NaN", "inf", "n/a", "#DIV/0!", "about 1.5", "１．５"}) {
    EXPECT_THAT(refusal(corner + ",2,3,4\n2,1,0,0\n3,0,1,0\n4,0,0,1\n"),
                HasSubstr("line 1: column 1"));
  }
  EXPECT_THAT(read(",2,7\n2,1.5,0\n7,0,1\n").warnings, HasSubstr("`header=no`"));
  expect_refusals(
      {{",1,1,0\n1,1,0,0\n1,0,1,0\n0,0,0,1\n", "line 1: column 1: the value is missing"},
       {",0.5,2,3\n0.5,1,0,0\n2,0,1,0\n3,0,0,1\n", "line 1: column 1: the value is missing"}});
}

class Edges : public TextFiles {
 protected:
  const Rows path{{0, 1, 0}, {0, 0, 1}, {0, 0, 1}};
  const Rows weighted{{0, 0.5, 0}, {0, 0, -2}, {3, 0, 1}};
};

TEST_F(Edges, NumbersAscend) {
  expect_readings(
      {"10 200\n9 10\n200 200\n", "# from to\n% more\n9\t10\r\n10\t200\r\n200\t200\r\n9\t10",
       "id_1,id_2\n9,10\n10,200\n200,200\n", "9.0e+00 1.0e+01\n10 2e2\n200 200\n",
       "Graph\nu v\n9 10\n10 200\n200 200\n", ",0,1\n0,9,10\n1,10,200\n2,200,200\n",
       "target,source\n10,9\n200,10\n200,200\n", "9 10 {}\n10 200 {}\n200 200 {}\n",
       "9 10\n10\t200\n200  200\n"},
      path, {"9", "10", "200"}, "");
  const Names ids{"-5", "100000000000000000001", "100000000000000000002"};
  expect_readings({ids[2] + ' ' + ids[2] + '\n' + ids[1] + ' ' + ids[2] + "\n-5 " + ids[1]}, path,
                  ids);
}

TEST_F(Edges, TheShortestListsAreNoTablesWithNames) {
  expect_readings({"0 1\n"}, {{0, 1}, {0, 0}}, {"0", "1"});
  expect_readings({"a 1\nb 1\n"}, {{0, 1, 0}, {0, 0, 0}, {0, 1, 0}}, {"a", "1", "b"});
  EXPECT_TRUE(read("a 1 2\nb 1 3\nc 2 1\n").is_edge_list);
}

TEST_F(Edges, NamesKeepTheirOrder) {
  expect_readings(
      {"z y\ny x\nx x\n", "Source,Target\nz,y\ny,x\nx,x\n", "gene1\tgene2\nz\ty\ny\tx\nx\tx\n",
       "Friends\n\nfrom;to\nz;y\ny;x\nx;x\n", ",a,b\n0,z,y\n1,y,x\n2,x,x\n",
       "\"from\" \"to\"\n\"1\" \"z\" \"y\"\n\"2\" \"y\" \"x\"\n\"3\" \"x\" \"x\"\n"},
      path, {"z", "y", "x"});
  expect_readings({"New York,Node 1\nNode 1,#tag\n#tag,#tag\nNew York,Node 1\n"}, path,
                  {"New York", "Node 1", "#tag"});
  expect_readings({"node1 node2\nnode2 node3\nnode3 node3\n"}, path, {"node1", "node2", "node3"});
  expect_readings({"from to\nto it\nit it\n"}, path, {"from", "to", "it"});
  EXPECT_THAT(read("left right\nz y\ny x\n").warnings, HasSubstr("`header=yes`"));
  EXPECT_THAT(read("1 2\n2 3\n3 x\n4 5\n").warnings, HasSubstr("\"x\" is not"));
}

TEST_F(Edges, NamesThatLookAlikeAreWarnedOf) {
  for (const std::string twin : {"René", "rene\u0301", "rené.", "ｒené"}) {
    expect_readings({"rené x\nx " + twin}, {{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, {"rené", "x", twin},
                    "look alike");
  }
}

TEST_F(Edges, Weights) {
  expect_readings(
      {"a b 0.5\nb c -2\nc a 3\nc c 1\n", "a b 0,5\nb c -2,0\nc a 3,0\nc c 1,0\n",
       "p;q;r\na;b;0,5\nb;c;-2\nc;a;3\nc;c;1\n", "weight,from,to\n0.5,a,b\n-2,b,c\n3,c,a\n1,c,c\n",
       lines_of({"a b {'weight': 0.5}", "b c {'k': 1, 'weight': -2}",
                 "c a {'weight': np.float64(3.0), 'k': 1}", "c c {}"})},
      weighted, {"a", "b", "c"});
  expect_readings({"Source,Target,Type,Weight\n1,2,U,0.5\n2,3,U,-2\n3,1,U,3\n3,3,U,1\n"}, weighted,
                  {"1", "2", "3"}, "column 3");
  expect_readings({"1 2 0.5\n2 3 -2\n3 1 1\n3 3 1\n3 1 2\n"}, weighted, {"1", "2", "3"},
                  "1 repeated edge were added");
  expect_readings({"source,target,weight\n1,2,1\n2,3,1\n3,3,1\n"}, path, {"1", "2", "3"});
  options.format = "edges";
  expect_readings({"1 2 1\n2 3 1\n3 3 1\n"}, path, {"1", "2", "3"});
}

TEST_F(Edges, FaultsAreNamed) {
  expect_refusals({{"1 2\n2 3\n3 4\n4", "line 4: found 1 column"},
                   {"1,2\n2,\n3,4\n4,5\n", "line 2: column 2: the node is missing"},
                   {"1 2 1\n2 3 inf\n3 4 1\n4 5 1\n", "line 2: column 3: \"inf\" is infinite"},
                   {"1,2\n2,NA\n3,4\n4,5\n", "\"NA\" stands among"},
                   {"from,to\n1,2\nfrom,to\n3,4\n4,5\n", "line 3: the header appears again"},
                   {"source,target\n", "no row of data"},
                   {"a,b,1e308\nb,#c,0.5\na,b,1e308\n", "add up to infinity"},
                   {"a pp b\nb pp c\n", "\"b\" is not a number"},
                   {"x,y\n0.1,0.2\n0.3,0.4\n0.5,0.1\n", "`similarity`"}});
}

TEST_F(Edges, ALongListIsSharedOut) {
  constexpr int kNodes = 5000;
  std::string content;
  for (int i = 0; i < kNodes; ++i) {
    content += "n" + std::to_string(i) + " n" + std::to_string((i + 1) % kNodes) + ' ' +
               std::to_string(i + 1) + '\n';
  }
  const Table ring = io::read_text(world(), write(content), options).table;
  ASSERT_EQ(ring.rows(), kNodes);
  const Index first = ring.partition.begin(world().process());
  ASSERT_EQ(std::ssize(ring.sparse().values), local_rows(ring));
  for (Index i = 0; i < local_rows(ring); ++i) {
    EXPECT_EQ(ring.sparse().indices[i], (first + i + 1) % kNodes);
    EXPECT_EQ(ring.sparse().values[i], first + i + 1);
  }
}

}  // namespace
}  // namespace symnmf::testing
