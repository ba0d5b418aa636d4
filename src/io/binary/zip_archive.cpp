#include "io/binary/zip_archive.hpp"

#include <zip.h>

#include <algorithm>

#include "symnmf/text.hpp"

namespace symnmf::io {
namespace {

using Archive = std::shared_ptr<zip_t>;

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

}  // namespace

ZipArchive::ZipArchive(const std::string& path) : archive_(open_archive(path)) {}

bool ZipArchive::has(const std::string& name) const {
  return zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE) >= 0;
}

std::vector<std::string> ZipArchive::names() const {
  std::vector<std::string> all;
  for (Index i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
    if (const char* name = zip_get_name(archive_.get(), i, 0)) all.emplace_back(name);
  }
  return all;
}

SharedBytes ZipArchive::open(const std::string& name) const {
  zip_stat_t status;
  // The parts of a workbook may be named in another case.
  if (zip_stat(archive_.get(), name.c_str(), 0, &status) != 0 &&
      zip_stat(archive_.get(), name.c_str(), ZIP_FL_NOCASE, &status) != 0)
    fail_archive("it lacks " + excerpt(name));
  return std::make_shared<MemberSource>(archive_, status);
}

}  // namespace symnmf::io
