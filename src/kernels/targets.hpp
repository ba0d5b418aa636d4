#pragma once

// Include before any Highway header. Kernels are built for AVX-512, AVX2 and the compiler's
// baseline; the other targets are rare in clusters, or have no fixed vector length.

#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif

#include <hwy/targets.h>
