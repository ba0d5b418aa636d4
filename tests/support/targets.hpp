#pragma once

#include <gtest/gtest.h>

#include "kernels/targets.hpp"

namespace symnmf::testing {

/// Runs `check` once on each instruction set that is both built and supported by this CPU.
template <class Check>
void for_each_target(const Check& check) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace symnmf::testing
