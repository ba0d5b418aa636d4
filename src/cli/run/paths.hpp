#pragma once

#include <string>
#include <vector>

#include "context.hpp"

namespace symnmf::cli {

struct OutputPath {
  std::string option;
  std::string path;  ///< Empty if it isn't wanted.
};

/// Throws InputError unless each output can be written without replacing another, or a file that
/// the command reads. Collective.
void check_outputs(const Context& context, const std::vector<OutputPath>& outputs);
/// The same for the files that these options name.
void check_output_options(const Context& context, const std::vector<std::string>& options);

/// Throws InputError if the extension of the option's file promises another format than the one
/// that `extensions`, a space-separated list, belong to. `advice` ends the message.
void check_extension(const Arguments& arguments, const std::string& option,
                     const std::string& extensions, const std::string& advice);

/// The RESULT.h5... of `report` and `scaling`, where a folder stands for the .h5 files in it.
std::vector<std::string> result_files(const Arguments& arguments);

}  // namespace symnmf::cli
