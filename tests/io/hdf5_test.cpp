#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <numeric>

#include "io/binary_support.hpp"
#include "io/hdf5/node.hpp"

namespace symnmf::testing::binary {
namespace {

using io::hdf5::Handle;
using Names = std::vector<std::string>;
using Sizes = std::vector<hsize_t>;
using Values = std::vector<double>;

const Rows kMatrix{{1, 0, 3}, {4, 5, 0}};

/// Writes HDF5 as other programs do, with none of this project's writer.
class Builder {
 public:
  explicit Builder(hid_t file) : file_(file) { H5Pset_create_intermediate_group(links_, 1); }

  void raw(const std::string& path, const Sizes& sizes, hid_t type, const void* data,
           hid_t properties = H5P_DEFAULT) const {
    const Handle dataset(
        H5Dcreate2(file_, path.c_str(), type, space(sizes), links_, properties, H5P_DEFAULT));
    if (data != nullptr) H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data);
  }
  void numbers(const std::string& path, const Sizes& sizes, const Values& values,
               hid_t properties = H5P_DEFAULT) const {
    raw(path, sizes, H5T_NATIVE_DOUBLE, values.data(), properties);
  }
  void vector(const std::string& path, const Values& values) const {
    numbers(path, {values.size()}, values);
  }
  void dense(const std::string& path) const { numbers(path, {2, 3}, {1, 0, 3, 4, 5, 0}); }
  /// A 2×3 matrix of bytes, given as the filter would have stored it.
  void filtered(const char* path, H5Z_filter_t filter, const std::string& chunk) const {
    const Handle properties = chunks({2, 3});
    H5Premove_filter(properties, H5Z_FILTER_ALL);
    H5Pset_filter(properties, filter, H5Z_FLAG_OPTIONAL, 0, nullptr);
    raw(path, {2, 3}, H5T_NATIVE_UINT8, nullptr, properties);
    H5Dwrite_chunk(Handle(H5Dopen2(file_, path, H5P_DEFAULT)), H5P_DEFAULT, 0, Sizes{0, 0}.data(),
                   chunk.size(), chunk.data());
  }
  void strings(const std::string& path, const std::vector<const char*>& names) const {
    raw(path, {names.size()}, string_type(H5T_VARIABLE), names.data());
  }
  void csr(const std::string& path) const {
    vector(path + "/indptr", {0, 2, 4});
    vector(path + "/indices", {2, 0, 0, 1});
    vector(path + "/data", {3, 1, 4, 5});
  }
  void csc(const std::string& path, const char* starts, const char* indices) const {
    vector(path + "/" + starts, {0, 2, 3, 4});
    vector(path + "/" + indices, {0, 1, 1, 0});
    vector(path + "/data", {1, 4, 5, 3});
  }
  void tag(const char* path, const char* name, const std::string& text) const {
    attribute(path, name, string_type(text.size() + 1), {}, text.c_str());
  }
  void sizes(const char* path, const char* name, const Values& values) const {
    attribute(path, name, H5T_NATIVE_DOUBLE, {values.size()}, values.data());
  }

  static Handle string_type(std::size_t size) {
    Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
  }
  static Handle chunks(const Sizes& sizes) {
    Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_chunk(properties, static_cast<int>(sizes.size()), sizes.data());
    H5Pset_deflate(properties, 1);
    return properties;
  }

 private:
  static Handle space(const Sizes& sizes) {
    return Handle(H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
  }
  void attribute(const char* path, const char* name, hid_t type, const Sizes& sizes,
                 const void* data) const {
    const Handle made(H5Acreate_by_name(file_, path, name, type, space(sizes), H5P_DEFAULT,
                                        H5P_DEFAULT, H5P_DEFAULT));
    H5Awrite(made, type, data);
  }

  Handle file_;
  Handle links_{H5Pcreate(H5P_LINK_CREATE)};
};

class Hdf5 : public FileTest {
 protected:
  std::string build(const std::function<void(const Builder&)>& fill, hsize_t user_block = 0) {
    on_root([&] {
      const Handle creation(H5Pcreate(H5P_FILE_CREATE));
      H5Pset_userblock(creation, user_block);
      fill(Builder(H5Fcreate(file_.c_str(), H5F_ACC_TRUNC, creation, H5P_DEFAULT)));
    });
    return file_;
  }

  Names ids(const ReadOptions& options = {}) const {
    return io::read_table(world(), file_, options).facts.ids.on_root(world()).strings();
  }
  static Names at_root(const Names& names) { return world().is_root() ? names : Names{}; }

  const std::string file_ = path("file");
};

TEST_F(Hdf5, TakesTheOnlyMatrixWithItsIds) {
  build([](const Builder& file) {
    file.dense("a/M");
    file.strings("a/ids", {"é", "b"});
    file.vector("labels", {0, 1});
  });
  expect_reads(file_, kMatrix);
  expect_reads(file_, kMatrix, named("/a/M"));
  EXPECT_EQ(ids(), at_root({"é", "b"}));
  expect_refused(file_, "a/ids is text", named("a/ids"));
}

TEST_F(Hdf5, ReadsCompressedChunksAndBooleans) {
  Values values(35);
  std::iota(values.begin(), values.end(), 0);
  Rows expected;
  for (auto row = values.begin(); row != values.end(); row += 7)
    expected.emplace_back(row, row + 7);
  build([&](const Builder& file) {
    file.numbers("chunks", {5, 7}, values, Builder::chunks({2, 3}));
    const Handle boolean(H5Tenum_create(H5T_NATIVE_INT8));
    const std::array<std::int8_t, 4> bits{0, 1, 1, 0};
    H5Tenum_insert(boolean, "FALSE", &bits[0]);
    H5Tenum_insert(boolean, "TRUE", &bits[1]);
    file.raw("mask", {2, 2}, boolean, bits.data());
  });
  expect_reads(file_, expected, named("chunks"));
  expect_reads(file_, {{0, 1}, {1, 0}}, named("mask"));
  expect_refused(file_, "`dataset`: chunks (5 x 7), mask (2 x 2)");
}

TEST_F(Hdf5, ReadsLzfAndNamesAFilterThatIsMissing) {
  build([](const Builder& file) {
    // Two literal bytes, then four copied from two bytes back.
    const std::string chunk = "\x01\x07\x09\x40\x01";
    file.filtered("lzf", 32000, chunk);
    file.filtered("cut", 32000, chunk.substr(0, 4));
    file.filtered("other", 400, chunk);
  });
  expect_reads(file_, {{7, 9, 7}, {9, 7, 9}}, named("lzf"));
  expect_refused(file_, "damaged", named("cut"));
  expect_refused(file_, "filter 400", named("other"));
}

TEST_F(Hdf5, ReadsCompressedRowsAndColumns) {
  build([](const Builder& file) {
    file.csr("new");
    file.tag("new", "encoding-type", "csr_matrix");
    file.sizes("new", "shape", {2, 3});
    file.csc("old", "indptr", "indices");
    file.tag("old", "h5sparse_format", "csc");
    file.sizes("old", "h5sparse_shape", {2, 3});
    file.csc("untagged", "indptr", "indices");
    file.vector("untagged/shape", {2, 3});
  });
  for (const char* name : {"new", "old", "untagged"}) expect_reads(file_, kMatrix, named(name));
}

TEST_F(Hdf5, ReadsMatlab73) {
  build(
      [](const Builder& file) {
        file.dense("A");
        file.tag("A", "MATLAB_class", "double");
        file.csc("S", "jc", "ir");
        file.sizes("S", "MATLAB_sparse", {2});
        file.dense("#refs#/a");
        file.dense("words");
        file.tag("words", "MATLAB_class", "char");
      },
      512);
  expect_reads(file_, transposed(kMatrix), named("A"));
  expect_reads(file_, kMatrix, named("S"));
  expect_refused(file_, "`dataset`: A (3 x 2), S (2 x 3)");
}

TEST_F(Hdf5, KnowsThatOctaveStoresColumns) {
  build([](const Builder& file) {
    file.dense("A/value");
    file.sizes("A", "OCTAVE_NEW_FORMAT", {1});
  });
  expect_reads(file_, transposed(kMatrix));
}

TEST_F(Hdf5, GivesAnnDatasGraphOrSamplesWithTheirNames) {
  build([](const Builder& file) {
    file.dense("X");
    file.numbers("obsp/connectivities", {2, 2}, {0, 1, 1, 0});
    file.strings("obs/cell", {"c1", "c2"});
    file.tag("obs", "_index", "cell");
    file.strings("var/_index/values", {"g1", "g2", "g3"});
    file.tag("var", "_index", "_index");
  });
  expect_reads(file_, {{0, 1}, {1, 0}});
  EXPECT_EQ(ids(), at_root({"c1", "c2"}));
  ReadOptions options;
  options.samples = true;
  expect_reads(file_, kMatrix, options);
  options.transpose = true;
  EXPECT_EQ(ids(options), at_root({"g1", "g2", "g3"}));
}

TEST_F(Hdf5, ReadsAnnDataFromBeforeVersion07) {
  build([](const Builder& file) {
    file.dense("X");
    file.numbers("uns/neighbors/connectivities", {2, 2}, {0, 2, 2, 0});
    const Handle record(H5Tcreate(H5T_COMPOUND, 4));
    H5Tinsert(record, "index", 0, Builder::string_type(3));
    H5Tinsert(record, "batch", 3, H5T_NATIVE_INT8);
    file.raw("obs", {2}, record, "c1\0\7c2\0\7");
  });
  expect_reads(file_, {{0, 2}, {2, 0}});
  EXPECT_EQ(ids(), at_root({"c1", "c2"}));
}

TEST_F(Hdf5, RefusesAbsurdSizesBeforeAllocating) {
  build([](const Builder& file) {
    const Handle chunks = Builder::chunks({1, 1});
    file.raw("large", {2000000000, 1000000000}, H5T_NATIVE_INT8, nullptr, chunks);
    file.raw("long", {3000000000, 2}, H5T_NATIVE_INT8, nullptr, chunks);
  });
  expect_refused(file_, "memory", named("large"));
  expect_refused(file_, "the limit is 2147483647", named("long"));
}

TEST_F(Hdf5, RefusesACutFileWithoutPrinting) {
  const std::string whole = content_of(build([](const Builder& file) { file.dense("M"); }));
  ::testing::internal::CaptureStderr();
  expect_refused(put("cut.h5", whole.substr(0, whole.size() - 8)), "cut short");
  expect_refused(put("text.h5", "1 2\n3 4\n"), "no HDF5 file");
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

TEST_F(Hdf5, ReadsWhereALockWouldBeRefused) {
  const int descriptor = open(build([](const Builder& file) { file.dense("M"); }).c_str(), O_RDWR);
  on_root([&] { ASSERT_EQ(flock(descriptor, LOCK_EX), 0); });
  expect_reads(file_, kMatrix);
  close(descriptor);
}

/// Files that other programs wrote, from the optional folder of public data.
class BinarySamples : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(sample(""))) GTEST_SKIP() << "no folder of public data";
  }
  static std::string sample(const std::string& name) { return data_folder() / "formats" / name; }

  static Rows square(std::size_t n, double diagonal) {
    Rows rows(n, Values(n));
    for (std::size_t i = 0; i < n; ++i) rows[i][i] = diagonal;
    return rows;
  }
  static Index nonzeros(const Table& table) {
    return world().sum(std::ssize(table.sparse().values));
  }
};

TEST_F(BinarySamples, Numpy) {
  expect_reads(sample("npy/data_float64_2x3_corder.npy"), {{0, 1, 2}, {3, 4, 5}});
  expect_reads(sample("npy/data_float64_2x3_forder.npy"), {{0, 2, 4}, {1, 3, 5}});
  expect_reads(sample("npy/data_float64_1x1_corder.npy"), {{42}});
  for (const std::string name : {"big_endian_fortran_2x3", "npy_v2", "npy_v3"}) {
    expect_reads(sample("npy/made_" + name + ".npy"), {{1, 2, 3}, {4, 5, 6}});
  }
  for (const std::string name : {"csr", "csc", "coo"}) {
    expect_reads(sample("npy/" + name + ".npz"),
                 {{1, 0, 4, 0, 0, 0}, {0, 2, 0, 0, 0, 0}, {6, 0, 7, 0, 0, 0}});
  }
  expect_reads(sample("npy/csr-unsorted.npz"), {{2, 0, 2}, {0, 1, 0}, {2, 0, 2}});
  EXPECT_EQ(rows_of(io::read_table(world(), sample("npy/coo-dupes.npz"), {}).table)[2][3], 30);
  expect_reads(sample("npy/data_float64_forder.npz"), {{0, 2, 4}, {1, 3, 5}}, named("arr0"));
  expect_reads(sample("npy/compressed.npz"), {{1}, {2}}, named("floats"));
  expect_refused(sample("npy/compressed.npz"), "`dataset`");
  expect_refused(sample("npy/dia.npz"), "'dia'");
  expect_refused(sample("npy/bsr.npz"), "'bsr'");
  expect_refused(sample("npy/structured.npy"), "is structured");
  for (const std::string name : {"big_endian_fortran", "little_endian_standard"}) {
    expect_refused(sample("npy/example_f64_" + name + ".npy"), "3-dimensional");
  }
}

TEST_F(BinarySamples, Matlab) {
  for (const std::string version : {"mat/v6", "mat/v7", "mat/v7.3"}) {
    const std::string array = sample(version + "_array.mat");
    const std::string sparse = sample(version + "_sparse.mat");
    expect_reads(array, {{1, 3}, {4, 2}}, named("a2x2"));
    expect_refused(array, "3-dimensional", named("a2x2x2"));
    expect_refused(array, "is text", named("string"));
    expect_refused(array, "is empty", named("empty"));
    expect_reads(sample(version + "_logical.mat"), {{1, 0, 0}, {0, 1, 0}, {1, 0, 0}});
    expect_reads(sparse, {{0, 6, 0}, {8, 0, 1}, {0, 0, 9}}, named("sparse_random"));
    expect_reads(sparse, square(20, 1), named("sparse_eye"));
    expect_reads(sparse, square(20, 0), named("sparse_zeros"));
    expect_reads(sparse, square(5, 1), named("sparse_logical"));
    expect_refused(sparse, "is complex", named("sparse_complex"));
    expect_refused(sparse, "sparse_eye (20 x 20)");
  }
  EXPECT_EQ(nonzeros(io::read_table(world(), sample("../20news/20news_w100.mat"), {}).table),
            65451);
  EXPECT_EQ(io::read_table(world(), sample("../tdt2/TDT2.mat"), {}).table.columns, 36771);
}

TEST_F(BinarySamples, AnnData) {
  const io::FileTable cells = io::read_table(world(), sample("h5ad/10x_pbmc68k_reduced.h5ad"), {});
  const Values& values = cells.table.sparse().values;
  EXPECT_EQ(nonzeros(cells.table), 9992);
  EXPECT_NEAR(world().sum(std::inner_product(values.begin(), values.end(), values.begin(), 0.0)),
              2442.047085, 1e-6);
  EXPECT_EQ(world().sum(cells.facts.ids.size()), 700);
  const std::string old = sample("h5ad/anndata_v0.7.8.h5ad");
  EXPECT_EQ(nonzeros(io::read_table(world(), old, named("obsp/sparse")).table), 9);
  expect_refused(old, "obsp/array (30 x 30)");
  expect_refused(old, "no connectivities graph");
  expect_refused(sample("h5ad/anndata_v0.11.4.h5ad"), "no matrix");
}

}  // namespace
}  // namespace symnmf::testing::binary
