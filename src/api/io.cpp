#include "symnmf/io.hpp"

#include "api/summarize.hpp"
#include "clustering/labels.hpp"
#include "io/read_table.hpp"
#include "io/result_file.hpp"
#include "matrix/make_matrix.hpp"
#include "similarity/build.hpp"

namespace symnmf {

FileMatrix read_matrix(MPI_Comm comm, const std::string& path, const FileOptions& options) {
  const Communicator processes(comm);
  io::ReadOptions read;
  read.dataset = options.dataset;
  read.precision = options.precision;
  io::FileTable file = io::read_table(processes, path, read);

  BuildOptions build;
  build.precision = options.precision;
  build.is_edge_list = file.is_edge_list;
  BuiltMatrix built = build_matrix(processes, std::move(file.table), build);
  file.warnings.insert(file.warnings.end(), built.warnings.begin(), built.warnings.end());
  return {make_matrix(processes, std::move(built.table), false, options.precision),
          std::move(file.ids), std::move(file.warnings)};
}

void write_result(MPI_Comm comm, const std::string& path, const Matrix& M, const Result& result,
                  const std::vector<std::string>& ids) {
  const Communicator processes(comm);
  processes.agree([&] {
    if (!processes.is_root()) return;
    const RowMatrix& X = result.X;
    if (X.rows() != M.size() || result.history.empty()) {
      throw InputError("the result does not come from a solve of this matrix");
    }
    if (!ids.empty() && std::ssize(ids) != X.rows()) {
      throw InputError("there are " + std::to_string(ids.size()) + " ids for " +
                       std::to_string(X.rows()) + " rows");
    }
    io::write_result(path, result, labels_of(std::span(X.data(), X.size()), X.cols()), ids, "",
                     summarize(M, result));
  });
}

}  // namespace symnmf
