#include <zip.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/binary_support.hpp"

namespace symnmf::testing::binary {
namespace {

using Values = std::vector<double>;

const Rows kSavedMatrix{{1, 0, 3}, {4, 5, 0}};
const Values kByRows{1, 0, 3, 4, 5, 0};
const Values kByColumns{1, 4, 0, 5, 3, 0};

template <class T>
std::string pack(const Values& values, bool big_endian = false) {
  std::string bytes;
  for (const double value : values) {
    const T number = static_cast<T>(value);
    bytes.append(reinterpret_cast<const char*>(&number), sizeof(T));
    if (big_endian) std::reverse(bytes.end() - sizeof(T), bytes.end());
  }
  return bytes;
}

std::string npy(const std::string& descr, const std::string& shape, const std::string& data,
                bool fortran = false, char version = 1) {
  const std::string text = "{'descr': '" + descr +
                           "', 'fortran_order': " + (fortran ? "True" : "False") + ", 'shape': (" +
                           shape + "), }\n";
  const Values length{static_cast<double>(text.size())};
  return std::string("\x93NUMPY") + version + '\0' +
         (version == 1 ? pack<std::uint16_t>(length) : pack<std::uint32_t>(length)) + text + data;
}

std::string npy_vector(const Values& values) {
  return npy("<f8", std::to_string(values.size()) + ",", pack<double>(values));
}

class Numpy : public FileTest {
 protected:
  template <class T>
  void expect_type(const std::string& code) {
    expect_reads(put("a.npy", npy("<" + code, "2, 3", pack<T>(kByRows))), kSavedMatrix);
    expect_reads(put("a.npy", npy(">" + code, "2, 3", pack<T>(kByColumns, true), true)),
                 kSavedMatrix);
  }

  std::string put_npz(const std::map<std::string, std::string>& arrays,
                      int method = ZIP_CM_DEFLATE) {
    on_root([&] {
      zip_t* archive = zip_open(path("a.npz").c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
      for (const auto& [name, bytes] : arrays) {
        zip_source_t* source = zip_source_buffer(archive, bytes.data(), bytes.size(), 0);
        zip_set_file_compression(archive, zip_file_add(archive, (name + ".npy").c_str(), source, 0),
                                 method, 0);
      }
      zip_close(archive);
    });
    return path("a.npz");
  }

  std::string put_sparse(const std::string& format, const Values& major, const Values& minor,
                         const Values& data) {
    return put_npz({{"format", npy("|S3", "", format)},
                    {"shape", npy_vector({2, 3})},
                    {format == "coo" ? "row" : "indptr", npy_vector(major)},
                    {format == "coo" ? "col" : "indices", npy_vector(minor)},
                    {"data", npy_vector(data)}});
  }
};

TEST_F(Numpy, ReadsEveryRealTypeInEitherOrder) {
  expect_type<std::int8_t>("i1");
  expect_type<std::int16_t>("i2");
  expect_type<std::int32_t>("i4");
  expect_type<std::int64_t>("i8");
  expect_type<std::uint8_t>("u1");
  expect_type<std::uint16_t>("u2");
  expect_type<std::uint32_t>("u4");
  expect_type<std::uint64_t>("u8");
  expect_type<float>("f4");
  expect_type<double>("f8");
  expect_type<long double>("f" + std::to_string(sizeof(long double)));
  expect_reads(put("a.npy", npy("|b1", "2,", pack<char>({1, 0}))), {{1}, {0}});
  expect_reads(put("a.npy", npy("|i1", "1L, 2L", pack<std::int8_t>({-3, 2}))), {{-3, 2}});
  expect_reads(put("a.npy", npy("<f2", "1, 3", pack<std::uint16_t>({0x3c00, 0xc100, 1}))),
               {{1, -2.5, 0x1p-24}});
}

TEST_F(Numpy, IsKnownByContentUnderAnyName) {
  expect_reads(put("a.csv", npy("<f8", "2, 3", pack<double>(kByRows), false, 2)), kSavedMatrix);
  expect_reads(put("a", npy("<f8", "2, 3", pack<double>(kByRows), false, 3)), kSavedMatrix);
  expect_refused(put("A.NPY", "1 2 3\n4 5 6\n"), "not in NumPy's .npy format");
  expect_refused(put("a.npy.gz", "\x1f\x8b\x08"), "gunzip");
  expect_refused(put("a.npy", ""), "empty");
  expect_refused(path("missing.npy"), "No such file");
  expect_refused(path(""), "folder");
  expect_refused(path("a"), "leave out `dataset`", named("x"));
  ReadOptions options;
  options.format = "xls";
  EXPECT_THAT(message_of([&] { io::read_table(world(), path("a"), options); }),
              ::testing::HasSubstr("use one of mtx"));
}

TEST_F(Numpy, ReadsStraightIntoSinglePrecision) {
  ReadOptions options;
  options.precision = Precision::Single;
  expect_reads(put("a.npy", npy("<f8", "1, 2", pack<double>({0.1, 2}))), {{0.1F, 2}}, options);
  expect_refused(put("a.npy", npy("<f8", "1, 2", pack<double>({1, 1e300}))),
                 "row 1, column 2 (counting from 1) is too large for single", options);
}

TEST_F(Numpy, NamesThePositionOfAValueThatIsNotFinite) {
  const std::string data = pack<double>({1, 2, 3, std::nan(""), 5, 6});
  expect_refused(put("a.npy", npy("<f8", "2, 3", data)),
                 "row 2, column 1 (counting from 1) is NaN");
  expect_refused(put("a.npy", npy("<f8", "2, 3", data, true)), "row 2, column 2");
  expect_refused(put_sparse("csc", {0, 0, 0, 1}, {1}, {-HUGE_VAL}),
                 "row 2, column 3 (counting from 1) is infinite");
  expect_refused(put_sparse("coo", {0}, {2}, {HUGE_VAL}), "row 1, column 3");
}

TEST_F(Numpy, RefusesWhatIsNoRealMatrix) {
  expect_refused(put("a.npy", npy("<c16", "1, 1", pack<double>({1, 2}))), "complex");
  expect_refused(put("a.npy", npy("|O", "1, 1", "")), "Python objects");
  expect_refused(put("a.npy", npy("<f8", "1, 1, 1", pack<double>({1}))), "3-dimensional");
  expect_refused(put("a.npy", npy("<f8", "0, 3", "")), "empty");
  expect_refused(put("a.npy", npy("<f8", "-2, 3", "")), "header is damaged");
  expect_refused(put("a.npy", npy("<f8", "4000000000000, 4000000000000", "")), "cut short");
}

TEST_F(Numpy, RefusesAFileCutAnywhere) {
  const std::string whole = npy("<f4", "2, 3", pack<float>(kByRows));
  for (std::size_t size = 1; size < whole.size(); size += 3) {
    expect_refused(put("a.npy", whole.substr(0, size)), "cut short");
  }
  const std::string archive = content_of(put_npz({{"a", whole}}));
  expect_refused(put("a.npz", archive.substr(0, archive.size() - 30)), "cut short");
}

TEST_F(Numpy, ChoosesAMemberOfAnArchive) {
  const std::string matrix = npy("<i4", "2, 3", pack<std::int32_t>(kByRows));
  for (const int method : {ZIP_CM_STORE, ZIP_CM_DEFLATE}) {
    expect_reads(put_npz({{"a", matrix}, {"labels", npy_vector({1, 2})}}, method), kSavedMatrix);
    expect_reads(path("a.npz"), {{1}, {2}}, named("labels"));
  }
  expect_refused(put_npz({{"a", matrix}, {"b", matrix}}), "`dataset`: a (2 x 3), b (2 x 3)");
  expect_refused(path("a.npz"), "no matrix named 'c'", named("c"));
}

TEST_F(Numpy, NoticesAWrongChecksum) {
  const std::string matrix = npy("<f8", "2, 3", pack<double>(kByRows));
  std::string archive = content_of(put_npz({{"a", matrix}}));
  for (const std::size_t field : {std::size_t{14}, archive.rfind("PK\x01\x02") + 16}) {
    ++archive[field];
  }
  expect_refused(put("a.npz", archive), "CRC");
}

TEST_F(Numpy, ReadsSparseMatricesWithUnsortedAndRepeatedEntries) {
  expect_reads(put_sparse("csr", {0, 4, 6}, {2, 0, 2, 1, 1, 0}, {1, 1, 2, 0, 5, 4}), kSavedMatrix);
  expect_reads(put_sparse("csc", {0, 2, 3, 4}, {1, 0, 1, 0}, {4, 1, 5, 3}), kSavedMatrix);
  expect_reads(put_sparse("coo", {1, 0, 1, 0, 1}, {1, 2, 0, 0, 1}, {2, 3, 4, 1, 3}), kSavedMatrix);
  expect_reads(put_sparse("csr", {0, 0, 0}, {}, {}), {{0, 0, 0}, {0, 0, 0}});
}

TEST_F(Numpy, RefusesDamagedSparseMatrices) {
  expect_refused(put_sparse("csr", {0, 1, 2}, {0, 3}, {1, 1}), "index lies outside");
  expect_refused(put_sparse("csr", {0, 1, 2}, {0, -1}, {1, 1}), "index lies outside");
  expect_refused(put_sparse("csr", {0, 2, 1}, {0, 1}, {1, 1}), "don't ascend");
  expect_refused(put_sparse("csr", {0, 1, 1e15}, {0, 1}, {1, 1}), "offset lies beyond");
  expect_refused(put_sparse("csr", {0, 2}, {0, 1}, {1, 1}), "2 offsets");
  expect_refused(put_sparse("coo", {0}, {0, 1}, {1, 1}), "differ in number");
  expect_refused(put_sparse("dia", {0}, {0}, {1}), "'dia'");
}

/// Writes MAT-files, in the byte order of the parameter.
class Matlab : public FileTest, public ::testing::WithParamInterface<bool> {
 protected:
  static std::string words(const Values& values) { return pack<std::uint32_t>(values, GetParam()); }

  static std::string element(double type, std::string content) {
    const auto size = static_cast<double>(content.size());
    const std::string tag =
        size > 0 && size <= 4 ? words({size * 65536 + type}) : words({type, size});
    content.insert(0, tag);
    content.resize((content.size() + 7) / 8 * 8);
    return content;
  }

  static std::string variable(const std::string& name, double flags, const Values& dimensions,
                              const std::string& parts) {
    return element(14, element(6, words({flags, 0})) + element(5, words(dimensions)) +
                           element(1, name) + parts);
  }

  static std::string dense(const std::string& name) {
    return variable(name, 6, {2, 3}, element(3, pack<std::int16_t>(kByColumns, GetParam())));
  }

  static std::string sparse(const std::string& name, double flags, const std::string& values) {
    return variable(
        name, flags, {2, 3},
        element(5, words({0, 1, 1, 0})) + element(5, words({0, 2, 3, 4})) + element(9, values));
  }

  static std::string compressed(const std::string& content) {
    uLongf size = compressBound(content.size());
    std::string bytes(size, '\0');
    compress(reinterpret_cast<Bytef*>(bytes.data()), &size,
             reinterpret_cast<const Bytef*>(content.data()), content.size());
    return words({15, static_cast<double>(size)}) + bytes.substr(0, size);
  }

  std::string put_mat(const std::string& variables) {
    std::string header = "MATLAB 5.0 MAT-file";
    header.resize(124, ' ');
    return put("a.mat", header + pack<std::uint16_t>({0x100, 0x4d49}, GetParam()) + variables);
  }
};

TEST_P(Matlab, ReadsDenseSparseAndLogicalVariables) {
  const std::string text = variable("note", 4, {1, 2}, element(16, "hi"));
  const std::string values = pack<double>({1, 4, 5, 3}, GetParam());
  expect_reads(put_mat(text + dense("A")), kSavedMatrix);
  expect_reads(put_mat(compressed(text) + compressed(dense("similarity"))), kSavedMatrix);
  expect_reads(put_mat(compressed(sparse("S", 5, values))), kSavedMatrix);
  expect_reads(put_mat(sparse("L", 0x205, "\1\1\1\1")), {{1, 0, 1}, {1, 1, 0}});
  expect_reads(put_mat(sparse("octave", 0x209, values)), kSavedMatrix);
  expect_refused(put_mat(sparse("Z", 0x805, values)), "Z (complex)");
  expect_refused(put_mat(dense("A") + dense("B")), "`dataset`: A (2 x 3), B (2 x 3)");
  expect_reads(put("a.mat", "   1.0e+00   2.0e+00\n   3.0e+00   4.0e+00\n"), {{1, 2}, {3, 4}});
}

TEST_P(Matlab, LooksInsideAStructure) {
  const std::string fields = element(5, words({4})) + element(1, {"no\0\0A\0\0\0", 8});
  put_mat(compressed(variable("Problem", 2, {1, 1}, fields + element(14, "") + dense(""))));
  expect_reads(path("a.mat"), kSavedMatrix);
  expect_reads(path("a.mat"), kSavedMatrix, named("Problem.A"));
  expect_refused(path("a.mat"), "Problem is a structure", named("Problem"));
}

TEST_P(Matlab, RefusesDamage) {
  expect_refused(put_mat(dense("A").substr(0, 60)), "cut short");
  expect_refused(put_mat(variable("A", 6, {2e9, 2e9}, element(2, "ab"))), "as many values");
  std::string wrong_checksum = compressed(dense("A"));
  ++wrong_checksum.back();
  expect_refused(put_mat(wrong_checksum), "damaged");
  expect_refused(put("a.mat", std::string(200, '\0')), "save -v7");
}

INSTANTIATE_TEST_SUITE_P(ByteOrders, Matlab, ::testing::Bool());

}  // namespace
}  // namespace symnmf::testing::binary
