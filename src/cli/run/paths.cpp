#include "run/paths.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <set>

#include "symnmf/disk.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

namespace fs = std::filesystem;

/// Neither need exist yet. Devices, such as /dev/null, can serve twice.
bool is_same_file(const fs::path& a, const fs::path& b) {
  std::error_code error;
  if (a.empty() || b.empty() || fs::is_other(a, error)) return false;
  if (fs::equivalent(a, b, error)) return true;
  const fs::path full = fs::weakly_canonical(fs::absolute(a, error), error);
  return !full.empty() && full == fs::weakly_canonical(fs::absolute(b, error), error);
}

void check_spares_inputs(const Arguments& arguments, const OutputPath& output) {
  for (const std::string input : {"input", "results", "truth", "config", "init"}) {
    // Refining a result in place loses nothing, since the start is read first.
    if (input == "init" && output.option == "output") continue;
    for (const std::string& path : arguments.texts(input)) {
      if (!is_same_file(output.path, path)) continue;
      throw InputError(fmt::format("--{} {} would overwrite the {} file; choose another name",
                                   output.option, output.path, input));
    }
  }
}

}  // namespace

void check_outputs(const Context& context, const std::vector<OutputPath>& outputs) {
  context.processes.on_root([&] {
    for (auto output = outputs.begin(); output != outputs.end(); ++output) {
      if (output->path.empty()) continue;
      check_spares_inputs(context.arguments, *output);
      for (auto earlier = outputs.begin(); earlier != output; ++earlier) {
        if (!is_same_file(output->path, earlier->path)) continue;
        throw InputError(fmt::format("--{} and --{} both name {}; give each a file of its own",
                                     earlier->option, output->option, output->path));
      }
      check_writable(output->path);
    }
  });
}

void check_output_options(const Context& context, const std::vector<std::string>& options) {
  std::vector<OutputPath> outputs;
  outputs.reserve(options.size());
  for (const std::string& name : options) outputs.push_back({name, context.arguments.text(name)});
  check_outputs(context, outputs);
}

void check_extension(const Arguments& arguments, const std::string& option,
                     const std::string& extensions, const std::string& advice) {
  constexpr const char* kKnown =
      ".h5 .hdf5 .h5ad .mtx .npy .npz .mat .csv .tsv .txt .gz .xlsx .json .html .pdf .png .svg";
  const std::string extension = extension_of(arguments.text(option));
  if (is_one_of(extension, kKnown) && !is_one_of(extension, extensions)) {
    throw InputError(fmt::format("--{} can't be a {} file: {}", option, extension, advice));
  }
}

std::vector<std::string> result_files(const Arguments& arguments) {
  std::vector<std::string> files;
  for (const std::string& path : arguments.texts("results")) {
    std::error_code not_a_folder;
    std::set<std::string> found;
    for (const auto& entry : fs::directory_iterator(path, not_a_folder)) {
      if (entry.path().extension() == ".h5") found.insert(entry.path());
    }
    if (not_a_folder) found = {path};
    if (found.empty()) throw InputError("the folder " + path + " has no .h5 result files");
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

}  // namespace symnmf::cli
