#pragma once

#include <filesystem>
#include <string>

#include "comm/communicator.hpp"
#include "symnmf/processes.hpp"

namespace symnmf::testing {

/// All the processes of this test run.
const Communicator& world();

#ifdef SYMNMF_SANITIZED
constexpr bool kSanitized = true;
#else
constexpr bool kSanitized = false;
#endif

/// How often a slow property test repeats: less under the sanitizers, which need each path only
/// once.
constexpr int repeats(int count) { return kSanitized ? count / 4 : count; }

/// The tests/ folder of the source tree.
std::filesystem::path tests_folder();

/// The optional folder of public data: $SYMNMF_DATA, or ../shared/data beside the source tree.
std::filesystem::path data_folder();

/// An empty folder that all processes share, removed with the object. Collective.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

}  // namespace symnmf::testing
