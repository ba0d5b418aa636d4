#include "io/binary/npz.hpp"

#include <zip.h>

#include <algorithm>

#include "io/binary/container.hpp"
#include "io/binary/npy.hpp"

namespace symnmf::io {
namespace {

using Archive = std::shared_ptr<zip_t>;
constexpr std::string_view kExtension = ".npy";

[[noreturn]] void fail_archive(const std::string& cause) {
  throw InputError("the ZIP archive is damaged or cut short (" + cause + ")");
}

Archive open_archive(const std::string& path) {
  int code = 0;
  zip_t* archive = zip_open(path.c_str(), ZIP_RDONLY, &code);
  if (archive != nullptr) return {archive, zip_discard};
  zip_error_t error;
  zip_error_init_with_code(&error, code);
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  fail_archive(cause);
}

class MemberSource : public SequentialSource {
 public:
  MemberSource(Archive archive, const zip_stat_t& status)
      : SequentialSource(static_cast<Index>(std::min<zip_uint64_t>(status.size, 1ULL << 62))),
        archive_(std::move(archive)),
        index_(status.index),
        is_compressed_(status.comp_method != ZIP_CM_STORE) {
    reopen();
  }

 private:
  void reopen() {
    file_.reset(zip_fopen_index(archive_.get(), index_, 0));
    if (!file_) fail_archive(zip_strerror(archive_.get()));
  }

  void restart() override { reopen(); }

  Index decode(char* data, Index bytes) override {
    const Index count = zip_fread(file_.get(), data, std::min(bytes, Index{1} << 30));
    if (count < 0) fail_archive(zip_file_strerror(file_.get()));
    return count;
  }

  Index fetch(Index offset, char* data, Index bytes) override {
    if (!is_compressed_ && offset != position()) {
      if (zip_fseek(file_.get(), offset, SEEK_SET) != 0) {
        fail_archive(zip_file_strerror(file_.get()));
      }
      set_position(offset);
    }
    return SequentialSource::fetch(offset, data, bytes);
  }

  Archive archive_;
  zip_uint64_t index_;
  bool is_compressed_;
  std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file_{nullptr, zip_fclose};
};

bool has_array(const Archive& archive, std::string name) {
  return zip_name_locate(archive.get(), name.append(kExtension).c_str(), 0) >= 0;
}

SharedBytes array_bytes(const Archive& archive, const std::string& name) {
  zip_stat_t status;
  if (zip_stat(archive.get(), (name + std::string(kExtension)).c_str(), 0, &status) != 0) {
    throw InputError("the sparse matrix lacks its array '" + name + "'");
  }
  return std::make_shared<MemberSource>(archive, status);
}

std::unique_ptr<Array> open_array(const Archive& archive, const std::string& name) {
  return open_npy(array_bytes(archive, name), "the array '" + name + "'").values;
}

/// "csr", "coo" and so on, which SciPy has stored both as bytes and as UTF-32.
std::string sparse_format(const Archive& archive) {
  const SharedBytes source = array_bytes(archive, "format");
  const Index offset = read_npy_header(*source).data_offset;
  std::string format = source->read_text(offset, std::min<Index>(source->size() - offset, 64));
  std::erase(format, '\0');
  return format;
}

Shape sparse_shape(const Archive& archive) {
  const std::unique_ptr<Array> array = open_array(archive, "shape");
  std::vector<double> sizes(2);
  if (array->shape().rows != 2) throw InputError("the sparse array is not two-dimensional");
  array->read({0, 0, 2, 1}, sizes.data());
  return shape_of(to_sizes(sizes));
}

StoredMatrix open_sparse(const Archive& archive) {
  const std::string format = sparse_format(archive);
  const bool is_coo = format == "coo";
  if (!is_coo && format != "csr" && format != "csc") {
    throw InputError("it holds a sparse matrix in SciPy's '" + printable(format) +
                     "' format; save it as CSR, with save_npz(file, matrix.tocsr())");
  }
  StoredMatrix matrix;
  matrix.layout = is_coo ? StoredMatrix::Layout::Coordinates : StoredMatrix::Layout::Compressed;
  matrix.column_major = format == "csc";
  matrix.shape = sparse_shape(archive);
  matrix.values = open_array(archive, "data");
  matrix.rows = open_array(archive, is_coo ? "row" : "indptr");
  matrix.columns = open_array(archive, is_coo ? "col" : "indices");
  matrix.description = "SciPy " + format + " matrix";
  return matrix;
}

std::vector<Member> list_arrays(const Archive& archive) {
  std::vector<Member> members;
  for (Index i = 0; i < zip_get_num_entries(archive.get(), 0); ++i) {
    const char* entry = zip_get_name(archive.get(), i, 0);
    if (entry == nullptr || !std::string_view(entry).ends_with(kExtension)) continue;
    const std::string name(entry, std::string_view(entry).size() - kExtension.size());
    members.push_back(npy_member(name, read_npy_header(*array_bytes(archive, name))));
    members.back().open = [=] { return open_npy(array_bytes(archive, name)); };
  }
  return members;
}

}  // namespace

StoredMatrix open_npz(const std::string& path, const std::string& dataset) {
  const Archive archive = open_archive(path);
  if (has_array(archive, "format") && has_array(archive, "shape") && has_array(archive, "data")) {
    if (dataset.empty()) return open_sparse(archive);
    throw InputError("it holds one sparse matrix, which has no name; leave out `dataset`");
  }
  const std::vector<Member> members = list_arrays(archive);
  if (members.empty()) {
    throw InputError(
        "it is a ZIP archive with no NumPy array; unpack it, or save a spreadsheet as CSV");
  }
  const std::size_t suffix = dataset.ends_with(kExtension) ? kExtension.size() : 0;
  return open_member(members, dataset.substr(0, dataset.size() - suffix), "NumPy array");
}

}  // namespace symnmf::io
