#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>

#include "support/support.hpp"

namespace symnmf::testing {

const Communicator& world() {
  static const Communicator all(mpi_transport(MPI_COMM_WORLD));
  return all;
}

std::filesystem::path tests_folder() { return SYMNMF_TESTS_FOLDER; }

std::filesystem::path data_folder() {
  const char* chosen = std::getenv("SYMNMF_DATA");
  return chosen != nullptr ? chosen : tests_folder() / "../../shared/data";
}

ScratchFolder::ScratchFolder() {
  std::string name = std::filesystem::temp_directory_path() / "symnmf-test-XXXXXX";
  if (world().is_root() && mkdtemp(name.data()) == nullptr) std::abort();
  world().broadcast(name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  world().barrier();
  std::error_code ignored;
  if (world().is_root()) std::filesystem::remove_all(path_, ignored);
}

/// Replaces the usual printer on all processes but the first.
class FailurePrinter : public ::testing::EmptyTestEventListener {
  void OnTestPartResult(const ::testing::TestPartResult& result) override {
    if (result.failed()) std::cerr << "process " << world().process() << ": " << result;
  }
};

}  // namespace symnmf::testing

int main(int argc, char** argv) {
  using symnmf::testing::world;
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  ::testing::InitGoogleTest(&argc, argv);
  if (!world().is_root()) {
    auto& listeners = ::testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new symnmf::testing::FailurePrinter);
  }
  const bool failed = world().any(RUN_ALL_TESTS() != 0);
  MPI_Finalize();
  return failed ? 1 : 0;
}
