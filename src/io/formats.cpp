#include "io/formats.hpp"

#include <zlib.h>

#include <array>
#include <filesystem>

#include "io/binary/stored_matrix.hpp"
#include "io/messages.hpp"

namespace symnmf::io {
namespace {

/// The values of --format. Those of binary formats are their extensions too.
constexpr std::array<std::pair<const char*, Family>, 6> kFormats{
    {{"mtx edges csv tsv table pajek gml graphml metis konect", Family::Text},
     {"npy", Family::Npy},
     {"npz", Family::Npz},
     {"mat", Family::Matlab},
     {"h5 hdf5 h5ad", Family::Hdf5},
     {"xlsx xlsm", Family::Spreadsheet}}};

std::optional<Family> family_named(std::string_view name) {
  for (const auto& [format, family] : kFormats) {
    if (!name.empty() && is_one_of(name, format)) return family;
  }
  return std::nullopt;
}

Family family_of_format(const std::string& format) {
  if (const std::optional<Family> family = family_named(format)) return *family;
  std::string names;
  for (const auto& known : kFormats) names.append(" ").append(known.first);
  refuse("`format` {} is unknown; use one of {}", format, join(split(names, " "), ", "));
}

Family family_of_extension(const std::string& path) {
  return family_named(extension_of(path).erase(0, 1)).value_or(Family::Text);
}

/// The signature follows a block of 0, 512, 1024, … bytes, which MATLAB uses for its own header.
bool is_hdf5(const ByteSource& file) {
  for (Index offset = 0; offset + 8 <= file.size(); offset = std::max<Index>(512, 2 * offset)) {
    if (file.read_text(offset, 8) == "\x89HDF\r\n\x1a\n") return true;
  }
  return false;
}

std::string unpacked_head(const std::string& path) {
  const std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file(gzopen(path.c_str(), "rb"), gzclose);
  std::string head(2048, ' ');
  head.resize(file ? std::max(gzread(file.get(), head.data(), head.size()), 0) : 0);
  return head;
}

Family detect(const std::string& path, const ByteSource& file) {
  const std::string head = file.read_text(0, std::min<Index>(file.size(), 128));
  if (head.starts_with(kNpyMagic)) return Family::Npy;
  const bool is_zip = head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06");
  if (is_zip && ZipArchive(path).has("xl/workbook.xml")) return Family::Spreadsheet;
  refuse_foreign_format(inner_extension(path), unpacked_head(path));
  if (is_zip) return Family::Npz;
  if (is_hdf5(file)) return Family::Hdf5;
  if (head.ends_with("\x01IM") || head.ends_with({"\x01\0MI", 4})) return Family::Matlab;
  if (head.starts_with("# Created by Octave"))
    refuse("it is in Octave's own text format; save it with save -v7");
  if (head.starts_with("\x1f\x8b") &&
      family_of_extension(std::filesystem::path(path).stem()) != Family::Text) {
    refuse("only text may be gzipped; unpack it first, with gunzip");
  }
  // With no signature, a binary format's reader can best say what is wrong. But save -ascii
  // writes a plain table, under any name.
  const Family family = family_of_extension(path);
  if (family == Family::Spreadsheet) return Family::Text;  // CSV is often saved under that name.
  const bool is_numbers = head.find_first_not_of("0123456789.eE+- \t\r\n") == std::string::npos;
  return family == Family::Matlab && is_numbers ? Family::Text : family;
}

}  // namespace

std::string inner_extension(const std::string& path) {
  const std::string extension = extension_of(path);
  return extension == ".gz" ? extension_of(path.substr(0, path.size() - 3)) : extension;
}

Family family_of_file(const std::string& path, const std::string& format) {
  const Family chosen = format.empty() ? Family::Text : family_of_format(format);
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    naming_file(path, [&] { refuse_foreign_format(extension_of(path), ""); });
    return Family::Folder;
  }
  // Looking into a pipe would use up its first bytes.
  if (is_device_or_pipe(path)) return chosen;
  const ByteSource file = file_bytes(path);
  return naming_file(path, [&] {
    if (file.size() == 0) refuse("the file is empty");
    if (format.empty()) return detect(path, file);
    return chosen == Family::Matlab && is_hdf5(file) ? Family::Hdf5 : chosen;
  });
}

}  // namespace symnmf::io
