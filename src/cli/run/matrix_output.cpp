#include "run/matrix_output.hpp"

#include "output/plain_text.hpp"
#include "run/paths.hpp"

namespace symnmf::cli {

void check_matrix_output(const Context& context) {
  check_output_options(context, {"output", "labels-out"});
  check_matrix_path(context.processes, context.arguments.text("output"));
}

Outcome write_matrix_output(const Context& context, Dataset& M) {
  const std::string path = context.arguments.text("output");
  write_matrix(path, M);
  const Index nonzeros = M.statistics().nonzeros;
  const Storage storage = M.is_sparse() ? Storage::Sparse : Storage::Dense;
  return {.text = fact("Wrote", path + ": " + describe_matrix(M.rows(), storage, nonzeros)),
          .facts = {{"n", M.rows()},
                    {"nonzeros", nonzeros},
                    {"storage", name_of(kStorages, storage)},
                    {"file", path}}};
}

}  // namespace symnmf::cli
