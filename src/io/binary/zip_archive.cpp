#include <zip.h>

#include "io/binary/byte_source.hpp"

namespace symnmf::io {
namespace {

[[noreturn]] void fail_archive(const std::string& cause) {
  refuse("the ZIP archive is damaged or cut short ({})", cause);
}

}  // namespace

ZipArchive::ZipArchive(const std::string& path) {
  int code = 0;
  if (zip_t* archive = zip_open(path.c_str(), ZIP_RDONLY, &code)) archive_ = {archive, zip_discard};
  if (archive_) return;
  zip_error_t error;
  zip_error_init_with_code(&error, code);
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  fail_archive(cause);
}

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

ByteSource ZipArchive::open(const std::string& name) const {
  zip_stat_t status;
  // The parts of a workbook may be named in another case.
  if (zip_stat(archive_.get(), name.c_str(), 0, &status) != 0 &&
      zip_stat(archive_.get(), name.c_str(), ZIP_FL_NOCASE, &status) != 0)
    fail_archive("it lacks " + excerpt(name));
  const auto open_at = [archive = archive_, index = status.index](Index offset) -> ReadBytes {
    zip_file_t* opened = zip_fopen_index(archive.get(), index, 0);
    if (opened == nullptr) fail_archive(zip_strerror(archive.get()));
    // The archive must outlive its open members.
    const std::shared_ptr<zip_file_t> file(opened, [archive](auto* own) { zip_fclose(own); });
    if (offset > 0 && zip_fseek(opened, offset, SEEK_SET) != 0)
      fail_archive(zip_file_strerror(opened));
    return [file](std::span<char> out) {
      const Index count = zip_fread(file.get(), out.data(), out.size());
      if (count < 0) fail_archive(zip_file_strerror(file.get()));
      return static_cast<std::size_t>(count);
    };
  };
  return decoded_bytes(static_cast<Index>(std::min<zip_uint64_t>(status.size, 1ULL << 62)),
                       status.comp_method == ZIP_CM_STORE, open_at);
}

}  // namespace symnmf::io
