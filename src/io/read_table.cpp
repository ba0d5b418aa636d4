#include "io/read_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>

#include "io/binary/matlab5.hpp"
#include "io/binary/npy.hpp"
#include "io/binary/npz.hpp"
#include "io/file.hpp"
#include "io/folder.hpp"
#include "io/hdf5/matrices.hpp"
#include "io/text/read_text.hpp"
#include "matrix/redistribute.hpp"

namespace symnmf::io {
namespace {

enum class Family { Text, Npy, Npz, Matlab, Hdf5 };

/// The values of --format. Those of binary formats are their extensions too.
constexpr std::array<std::pair<std::string_view, Family>, 11> kFormats{{{"mtx", Family::Text},
                                                                        {"edges", Family::Text},
                                                                        {"csv", Family::Text},
                                                                        {"tsv", Family::Text},
                                                                        {"table", Family::Text},
                                                                        {"npy", Family::Npy},
                                                                        {"npz", Family::Npz},
                                                                        {"mat", Family::Matlab},
                                                                        {"h5", Family::Hdf5},
                                                                        {"hdf5", Family::Hdf5},
                                                                        {"h5ad", Family::Hdf5}}};

std::optional<Family> family_named(std::string_view name) {
  for (const auto& [format, family] : kFormats) {
    if (format == name) return family;
  }
  return std::nullopt;
}

Family family_of_format(const std::string& format) {
  if (const std::optional<Family> family = family_named(format)) return *family;
  std::string names;
  for (const auto& known : kFormats) names.append(names.empty() ? "" : ", ").append(known.first);
  throw InputError(fmt::format("`format` {} is unknown; use one of {}", format, names));
}

Family family_of_extension(const std::string& path) {
  return family_named(extension_of(path).erase(0, 1)).value_or(Family::Text);
}

/// The signature follows a block of 0, 512, 1024, … bytes, which MATLAB uses for its own header.
bool is_hdf5(ByteSource& file) {
  for (Index offset = 0; offset + 8 <= file.size(); offset = std::max<Index>(512, 2 * offset)) {
    if (file.read_text(offset, 8) == "\x89HDF\r\n\x1a\n") return true;
  }
  return false;
}

Family detect(const std::string& path, ByteSource& file) {
  const std::string head = file.read_text(0, std::min<Index>(file.size(), 128));
  if (head.starts_with(kNpyMagic)) return Family::Npy;
  if (head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06")) return Family::Npz;
  if (is_hdf5(file)) return Family::Hdf5;
  if (head.ends_with("\x01IM") || head.ends_with({"\x01\0MI", 4})) return Family::Matlab;
  if (head.starts_with("# Created by Octave")) {
    throw InputError("it is in Octave's own text format; save it with save -v7");
  }
  if (head.starts_with("\x1f\x8b") &&
      family_of_extension(std::filesystem::path(path).stem()) != Family::Text) {
    throw InputError("only text may be gzipped; unpack it first, with gunzip");
  }
  // With no signature, a binary format's reader can best say what is wrong. But save -ascii
  // writes a plain table, under any name.
  const Family family = family_of_extension(path);
  const bool is_numbers = head.find_first_not_of("0123456789.eE+- \t\r\n") == std::string::npos;
  return family == Family::Matlab && is_numbers ? Family::Text : family;
}

Family family_of_file(const std::string& path, const std::string& format) {
  const Family chosen = format.empty() ? Family::Text : family_of_format(format);
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    throw InputError("cannot read " + path + ": it is a folder; name a file in it");
  }
  // Looking into a pipe would use up its first bytes.
  if (is_device_or_pipe(path)) return chosen;
  const SharedBytes file = file_bytes(path);
  return naming_file(path, [&] {
    if (file->size() == 0) throw InputError("the file is empty");
    if (format.empty()) return detect(path, *file);
    return chosen == Family::Matlab && is_hdf5(*file) ? Family::Hdf5 : chosen;
  });
}

StoredMatrix open_binary(Family family, const std::string& path, const ReadOptions& options) {
  if (family == Family::Npy) return open_npy(file_bytes(path));
  if (family == Family::Npz) return open_npz(path, options.dataset);
  if (family == Family::Matlab) return open_matlab5(file_bytes(path), options.dataset);
  return open_hdf5(path, options);
}

}  // namespace

FileTable read_table(const Communicator& comm, const std::string& path,
                     const ReadOptions& options) {
  Family family = Family::Text;
  comm.agree([&] {
    refresh_lookup(path);
    if (comm.is_root()) family = family_of_file(path, options.format);
  });
  comm.broadcast(std::span(&family, 1));
  if (!options.dataset.empty() && (family == Family::Text || family == Family::Npy)) {
    throw InputError(path + " holds one matrix, which has no name; leave out `dataset`");
  }
  if (family != Family::Text) {
    return load_matrix(
        comm, path, [&] { return open_binary(family, path, options); }, options);
  }
  FileTable file = read_text(comm, path, options);
  if (options.transpose) {
    file.table =
        transpose(comm, file.table,
                  Partition::by_shares(file.table.columns, comm.processes(), options.shares));
  }
  return file;
}

}  // namespace symnmf::io
