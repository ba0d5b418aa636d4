
#include "io/read_table.hpp"
#include "job/content.hpp"
#include "matrix/make_matrix.hpp"
#include "symnmf/files.hpp"
#include "symnmf/io.hpp"
#include "symnmf/names.hpp"

namespace symnmf {
namespace {

io::FileTable read_matrix_or_samples(const Audience& audience, const std::string& path,
                                     ReadOptions options) {
  const auto read = [&] {
    return io::read_table(audience.comm(), path, options,
                          [&](const std::string& line) { audience.progress(line); });
  };
  if (!options.may_be_samples || audience.comm().any(io::is_device_or_pipe(path))) return read();
  try {
    io::FileTable file = read();
    if (file.table.rows() == file.table.columns) return file;
  } catch (const LooksLikeSamples&) {
    // It is read again below.
  }
  options.samples = true;
  options.precision = Precision::Double;
  return read();
}

}  // namespace

Dataset read_dataset(const Processes& processes, const std::string& path,
                     const ReadOptions& options, const Listener& listener) {
  processes.require_same({{"`dataset`", options.dataset},
                          {"`gathers`", options.gathers ? "true" : "false"},
                          {"`precision`", name_of(kPrecisions, options.precision)}});
  Dataset::Content data{.audience = {processes, listener}};
  io::FileTable file = read_matrix_or_samples(data.audience, path, options);
  io::keep_feature_type(processes.comm(), path, options, file);
  data.audience.note(fmt::format("Read {}: {}", path, file.description));
  data.audience.warn(file.warnings);
  data.table = std::move(file.table);
  data.first_missing = std::move(file.first_missing);
  data.encoding = options.encoding;
  data.read_threads = options.threads;
  data.is_edge_list = file.is_edge_list;
  data.is_undirected = file.is_undirected;
  data.description = std::move(file.description);
  data.facts = std::move(file.facts);
  data.gathers = options.gathers;
  data.gather_facts();
  if (std::ssize(file.feature_names) == data.table.columns)
    data.feature_names = std::move(file.feature_names);
  return Dataset(std::move(data));
}

FileMatrix read_matrix(const Processes& processes, const std::string& path,
                       const FileOptions& options) {
  std::vector<std::string> warnings;
  ReadOptions read;
  read.dataset = options.dataset;
  read.precision = options.precision;
  Dataset dataset = read_dataset(
      processes, path, read, {.on_warning = [&](const auto& line) { warnings.push_back(line); }});
  BuildOptions build;
  build.precision = options.precision;
  dataset.build(build);
  Dataset::Content& data = dataset.content();
  return {make_matrix(processes.comm(), std::move(data.table), false, options.precision),
          std::move(data.id_strings), std::move(warnings)};
}

}  // namespace symnmf
