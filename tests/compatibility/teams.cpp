// An example of release 1.0, which must compile and work as it stands.

#include <iostream>
#include <symnmf/solve.hpp>

int main(int argc, char** argv) {
  int provided, process, processes;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &process);
  const int clusters = 3 + process % 2;
  MPI_Comm team;
  MPI_Comm_split(MPI_COMM_WORLD, clusters, 0, &team);
  MPI_Comm_rank(team, &process);
  MPI_Comm_size(team, &processes);

  // Items i and j are similar if they leave the same remainder.
  const int n = 120, first = n * process / processes, end = n * (process + 1) / processes;
  symnmf::RowMatrix rows(end - first, n);
  for (int i = first; i < end; ++i) {
    for (int j = 0; j < n; ++j) rows(i - first, j) = i % clusters == j % clusters;
  }

  symnmf::SolverOptions options;
  options.rank = clusters;
  const symnmf::Result result = symnmf::solve(symnmf::Matrix::from_rows(team, rows), options);

  const double error = result.measures().relative_error;
  if (process == 0) std::cout << clusters << " clusters, relative error " << error << '\n';
  MPI_Comm_free(&team);
  MPI_Finalize();
  return error < 1e-3 ? 0 : 1;
}
