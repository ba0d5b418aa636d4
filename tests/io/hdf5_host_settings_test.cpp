#include <hdf5.h>

#include "io/binary_support.hpp"
#include "io/result_file.hpp"
#include "io/write_table.hpp"
#include "job/checkpoints.hpp"

namespace symnmf::testing::binary {
namespace {

/// The test is a host program that counts the errors that HDF5 would print.
class HostsHdf5Printer : public FileTest {
 protected:
  void SetUp() override { H5Eget_auto2(H5E_DEFAULT, &usual_printer_, &usual_data_); }
  void TearDown() override { H5Eset_auto2(H5E_DEFAULT, usual_printer_, usual_data_); }

  static herr_t count(void* errors) {
    ++*static_cast<int*>(errors);
    return 0;
  }

  static bool takes_locks() {
    hbool_t locks = false;
    hbool_t ignores_disabled_locks = false;
    H5Pget_file_locking(H5P_FILE_ACCESS_DEFAULT, &locks, &ignores_disabled_locks);
    return locks;
  }

  void expect_silent_and_restored(const std::function<void()>& work) {
    errors_ = 0;
    work();
    EXPECT_TRUE(takes_locks());
    EXPECT_EQ(errors_, 0);
    H5Fclose(H5I_INVALID_HID);
    EXPECT_EQ(errors_, 1);
  }

  void use_the_library() {
    const std::string cases = tests_folder() / "cli/hdf5/";
    Table table;
    expect_silent_and_restored(
        [&] { table = io::read_table(world(), cases + "soft.h5", named("best/M")).table; });
    expect_silent_and_restored([&] { io::write_table(world(), path("M.h5"), table); });
    expect_silent_and_restored([&] { expect_refused(put("text.h5", "text"), "no HDF5 file"); });
    expect_silent_and_restored([&] { expect_refused(cases + "latest_two.h5", "newer HDF5"); });
    expect_silent_and_restored([&] { expect_refused(cases + "vds_missing.h5", "gone.h5"); });
    expect_silent_and_restored([&] { read_result(tests_folder() / "compatibility/result-1.h5"); });
    expect_silent_and_restored([&] { EXPECT_THROW(read_result(path("M.h5")), InputError); });
    expect_silent_and_restored([&] {
      const CheckpointIdentity identity{{{"rank", "2"}}, {}};
      save_checkpoint(world(), *checkpoint_file(MPI_COMM_WORLD, path("state.h5")), identity, {});
      load_checkpoint(world(), *checkpoint_file(MPI_COMM_WORLD, path("state.h5")), identity, 0);
    });
  }

  int errors_ = 0;

 private:
  H5E_auto2_t usual_printer_ = nullptr;
  void* usual_data_ = nullptr;
};

TEST_F(HostsHdf5Printer, IsNeverCalledAndIsLeftInPlace) {
  H5Eset_auto2(
      H5E_DEFAULT, [](hid_t /*stack*/, void* errors) { return count(errors); }, &errors_);
  use_the_library();
}

TEST_F(HostsHdf5Printer, MayUseTheOldInterface) {
  H5Eset_auto1(count, &errors_);
  use_the_library();
}

}  // namespace
}  // namespace symnmf::testing::binary
