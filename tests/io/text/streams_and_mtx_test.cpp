#include <zlib.h>

#include <cmath>

#include "io/text/line_stream.hpp"
#include "io/text/number.hpp"
#include "io/text/text_files.hpp"

namespace symnmf::testing {
namespace {

using namespace std::string_literals;
using ::testing::HasSubstr;

std::string gzip(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), 0);
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

template <class Char>
std::string bytes_of(const std::basic_string<Char>& text, bool is_big_endian) {
  std::string bytes;
  for (const Char unit : text) {
    for (std::size_t k = 0; k < sizeof(Char); ++k) {
      bytes += static_cast<char>(unit >> 8 * (is_big_endian ? sizeof(Char) - 1 - k : k));
    }
  }
  return bytes;
}

class Lines : public TextFiles {
 protected:
  Names lines(const std::string& content) {
    io::text::LineStream stream(write(content));
    Names all;
    for (std::string_view line; stream.next(line);) all.emplace_back(line);
    return all;
  }
};

TEST_F(Lines, AreTheSameInEveryEncodingAndWithEveryLineEnd) {
  const std::string clean = "abc é\n\n€\n";
  for (const std::string& content :
       {clean, "abc é\r\n\r\n€"s, "abc é\r\r€\r"s, "\uFEFF" + clean, "abc \xE9\n\n\x80\n"s,
        "abc é\n\r\n\x80"s, gzip(clean), gzip("abc é\n") + gzip("\n\uFEFF€"),
        bytes_of(u"\uFEFFabc é\r\n\r\n€"s, false), bytes_of(u"\uFEFFabc é\n\n€"s, true),
        bytes_of(u"abc é\n\n€"s, false), bytes_of(u"abc é\n\n€"s, true),
        bytes_of(U"\uFEFFabc é\n\n€"s, false), gzip(bytes_of(U"\uFEFFabc é\n\n€"s, true))}) {
    EXPECT_EQ(lines(content), (Names{"abc é", "", "€"})) << content;
  }
}

TEST_F(Lines, SurviveTheEdgesOfBuffers) {
  // With an odd period, line ends and surrogate pairs fall on every offset.
  constexpr int kLines = 70000;
  std::string narrow;
  std::u16string wide = u"\uFEFF";
  for (int k = 0; k < kLines; ++k) {
    narrow += "a😀\r\n";
    wide += u"a😀\r\n";
  }
  for (const std::string& content : {narrow, gzip(narrow), bytes_of(wide, false)}) {
    EXPECT_TRUE(lines(content) == Names(kLines, "a😀"));
  }
  const std::string long_line(1 << 20, 'x');
  EXPECT_TRUE(lines(long_line + "\ny") == (Names{long_line, "y"}));
}

TEST_F(Lines, DamageIsNamed) {
  const std::string packed = gzip("1 2\n2 3\n3 4\n");
  std::string flipped = packed;
  flipped[flipped.size() - 6] ^= 1;
  expect_refusals({{packed.substr(0, packed.size() - 3), "cut short"},
                   {flipped, "damaged"},
                   {bytes_of(u"\uFEFF1 2\n"s, false) + "x", "cut short"},
                   {"1 2\n2 3\n3\0 4\n"s, "line 3: a NUL byte"},
                   {"BZh91AY&SY", "bzip2"},
                   {"", "is empty"},
                   {"# nothing\n\n", "only comments"}});
  EXPECT_THAT(refusal_of([&] { read_whole(folder / "absent"); }), HasSubstr("No such file"));
  EXPECT_THAT(refusal_of([&] { read_whole(folder / "."); }), HasSubstr("is a folder"));
}

TEST_F(Lines, HaveALimit) {
  std::string content;
  const std::string mebibyte = gzip(std::string(1 << 20, '1'));
  while (content.size() <= mebibyte.size() * (io::text::kMaxLineBytes >> 20)) content += mebibyte;
  EXPECT_THAT(refusal(content), HasSubstr("line 1: the line is longer than the limit of 64 MiB"));
}

TEST(Numbers, AreReadInEverySpelling) {
  for (const char* text : {"-12.5", "-1.25e1", "-1.25D+01", "-125d-1", "−12.5", "−125e−1"}) {
    EXPECT_EQ(parse_number(text), -12.5) << text;
  }
  EXPECT_EQ(parse_number("+.5"), 0.5);
  EXPECT_EQ(parse_number("0,1", ','), 0.1);
  EXPECT_EQ(parse_number("1e-400"), 0.0);
  EXPECT_EQ(parse_number("1e400"), HUGE_VAL);
  for (const char* text : {"", "+", "+-1", "1e", "1d", "0x10", "1 2", "1,5", "1.2.3", "."}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
  EXPECT_EQ(whole_number("-007"), "-7");
  EXPECT_EQ(whole_number("1.2e+01"), "12");
  EXPECT_FALSE(whole_number("1.5"));
}

class MatrixMarket : public TextFiles {
 protected:
  static std::string mtx(const std::string& rest) { return "%%MatrixMarket matrix " + rest; }
};

TEST_F(MatrixMarket, AllFormsGiveTheSameMatrix) {
  const std::string lower = "3 3 3\n1 1 4\n2 1 1\n3 2 -2\n";
  expect_readings(
      {mtx("coordinate real symmetric\n" + lower), mtx("coordinate integer hermitian\n" + lower),
       " %MatrixMarket  MATRIX Coordinate Double Symmetric\r\n\r\n% text\n" + lower + "\n% end",
       "% made by a script\n" + mtx("coordinate real symmetric\n" + lower),
       gzip(mtx("coordinate real symmetric\n" + lower)),
       mtx("coordinate real symmetric\n3 3 3\n1 1 4\n1 2 1\n2 3 -2\n"),
       mtx("coordinate real symmetric\n3 3 3\n1 1 4\n1 2 1\n3 2 -2\n"),
       mtx("coordinate real\n3 3 7\n1 1 .3D1\n 1\t2 1\n2 1 +1\n2 3 -2.\n3 2 -2\n1.0 1 1 % x\n3 3 "
           "0"),
       mtx("array real symmetric\n3 3\n4\n1\n0\n0\n-2\n0\n"),
       mtx("array integer general\n3 3\n4\n1\n0\n1\n0\n-2\n0\n-2\n0\n")},
      {{4, 1, 0}, {1, 0, -2}, {0, -2, 0}}, {});
  expect_readings({mtx("array real general\n2 3\n1\n0\n1\n1\n0\n0\n"),
                   mtx("coordinate pattern general\n2 3 3\n1 1\n1 2\n2 2 1\n")},
                  {{1, 1, 0}, {0, 1, 0}}, {});
}

TEST_F(MatrixMarket, FaultsAreNamedWithTheirPosition) {
  const std::string general = mtx("coordinate real general\n");
  expect_refusals({
      {general, "ends before the size line"},
      {general + "2 2\n", "line 2: expected the size"},
      {general + "-2 2 1\n", "line 2: expected the size"},
      {general + "0 0 0\n", "empty"},
      {general + "2 2 3\n1 1 1\n", "cut short: it ends after 1 of its 3"},
      {general + "2 2 1\n1 1", "missing"},
      {general + "2 2 1\n1 1 1\n2 2 1\n", "line 4: the file has more entries"},
      {general + "2 2 2\n1 1 1\n2 1 nan\n", "line 4: row 2, column 1: \"nan\" is NaN"},
      {general + "2 2 1\n1 2 1e999\n", "row 1, column 2: \"1e999\" is infinite"},
      {general + "2 2 2\n2 1 1e308\n2 1 1e308\n", "row 2, column 1 add up to infinity"},
      {general + "2 2 1\n1 2 1 0\n", "expected one value"},
      {general + "2 2 1\n0 1 1\n", "row index \"0\" is out of range"},
      {general + "2 2 1\n1 3 1\n", "column index \"3\" is out of range"},
      {general + "3000000000 3000000000 1\n", "limit of 2147483647"},
      {general + "9 9 900000000000000000\n", "cut short"},
      {mtx("array real general\n2000000000 2000000000\n"), "memory"},
      {mtx("array real general\n2 2\n1\n2\n-inf\n4\n"), "line 5: row 1, column 2"},
      {mtx("array real general\n2 2\n1 2\n3 4\n5 6\n7 8\n"), "expected one value"},
      {mtx("array real symmetric\n2 3\n"), "not square"},
      {mtx("coordinate pattern general\n2 2 1\n1 1 7\n"), "says pattern"},
      {mtx("coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5\n"), "both triangles"},
      {mtx("coordinate complex general\n"), "complex"},
      {mtx("array real skew-symmetric\n"), "skew-symmetric"},
      {mtx("coordinate real symetric\n"), "unknown word \"symetric\""},
      {"%%MatrixMarket vector coordinate real general\n", "vector"},
  });
  options.precision = Precision::Single;
  EXPECT_THAT(refusal(mtx("array real general\n1 1\n1e39\n")), HasSubstr("`precision=single`"));
  name = "LOST_BANNER.MTX.GZ";
  EXPECT_THAT(refusal(gzip("2 2 1\n1 2 1\n")), HasSubstr("no %%MatrixMarket banner"));
}

TEST(PublicText, MatrixMarketSamplesReadAsDocumented) {
  const std::filesystem::path samples = data_folder() / "formats/mtx";
  if (!exists(samples)) GTEST_SKIP() << "no public data";
  const auto expect = [&](const Names& files, const Rows& rows) {
    for (const std::string& file : files) {
      EXPECT_EQ(read_whole(samples / (file.ends_with(".gz") ? file : file + ".mtx")).rows, rows)
          << file;
    }
  };
  expect({"eye3_pattern", "eye3_array", "matrix_coordinate_integer_general",
          "matrix_coordinate_real_general.mtx.gz", "permissive_banner_leading_spaces_eye3",
          "permissive_banner_one_percent_eye3"},
         {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  expect({"permissive_lines_indented"}, {{1}});
  expect({"array_symmetric", "array_symmetric_general"}, {{1, 22, 33}, {22, 2, 44}, {33, 44, 3}});
  expect({"coordinate_symmetric_row", "coordinate_symmetric_row_general",
          "matrix_coordinate_real_symmetric"},
         {{0, 0, 10}, {0, 0, 20}, {10, 20, 30}});
  expect({"coordinate_symmetric_row_general_dup"}, {{0, 0, 10}, {0, 0, 20}, {10, 20, 60}});
  expect({"matrix_coordinate_pattern_symmetric"}, {{0, 0, 1}, {0, 0, 1}, {1, 1, 1}});
  expect({"nist_ex1", "nist_ex1_more_freeformat", "windows_lineendings_nist_ex1_more_freeformat"},
         {{1, 0, 0, 6, 0},
          {0, 10.5, 0, 0, 0},
          {0, 0, 0.015, 0, 0},
          {0, 250.5, 0, -280, 33.32},
          {0, 0, 0, 0, 12}});
  expect({"made_fortran_D_exponent"}, {{10, 0.25}, {0.25, 3}});
  expect({"matrix_array_integer_general"}, {{1, 11}, {2, 22}, {3, 33}});
  EXPECT_EQ(io::read_text(world(), (samples / "lp_afiro.mtx").string(), {}).table.columns, 51);

  const io::FileTable zenios = io::read_text(world(), (samples / "zenios.mtx").string(), {});
  double squares = 0;
  for (const double value : zenios.table.sparse().values) squares += value * value;
  EXPECT_NEAR(world().sum(squares), 86.76185695, 1e-8);
  for (const char* file :
       {"array_skew-symmetric.mtx", "matrix_coordinate_real_skew-symmetric.mtx", "eye3_complex.mtx",
        "matrix_coordinate_complex_hermitian.mtx", "vector_coordinate.mtx"}) {
    EXPECT_THROW(read_whole(samples / file), InputError) << file;
  }
}

}  // namespace
}  // namespace symnmf::testing
