#pragma once

// Selects the instruction sets for which Highway compiles the kernels. Include this file before any
// of Highway's headers.

// SVE and RVV are left out because the kernels need vectors of a size known at compile time. SSSE3
// and the later variants of AVX-512 (the bits below HWY_AVX3) would only lengthen the build.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | (HWY_AVX3 - 1) | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
