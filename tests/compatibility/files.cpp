// An example of release 1.0, which must compile and work as it stands.

#include <iostream>
#include <symnmf/io.hpp>
#include <symnmf/solve.hpp>

int main(int argc, char** argv) {
  int provided, status = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  try {
    if (argc != 3) throw symnmf::InputError("usage: files INPUT RESULT.h5");
    const symnmf::FileMatrix input = symnmf::read_matrix(MPI_COMM_WORLD, argv[1]);
    symnmf::SolverOptions options;
    options.rank = 3;
    const symnmf::Result result = symnmf::solve(input.M, options);
    symnmf::write_result(MPI_COMM_WORLD, argv[2], input.M, result, input.ids);
  } catch (const symnmf::Error& error) {
    std::cerr << error.what() << '\n';
    status = 1;
  }
  MPI_Finalize();
  return status;
}
