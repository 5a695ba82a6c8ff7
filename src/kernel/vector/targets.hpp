#pragma once

// Selects the instruction sets for which Highway compiles the kernels. Include this file before any
// of Highway's headers.

// SVE and RVV are left out because the kernels need vectors of a size known at compile time. SSSE3
// and the later variants of AVX-512 (the bits below HWY_AVX3) would only lengthen the build.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | (HWY_AVX3 - 1) | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif

#ifdef __x86_64__
#include <cpuid.h>

namespace pottsnuc {

/// AMD's CPUs before Zen 3 (families 15h to 18h) have AVX2, but run its pdep instruction in
/// microcode, which takes hundreds of cycles. All others, including all with AVX-512, take about 3.
inline const bool kPdepIsFast = [] {
  unsigned signature = 0;
  unsigned unused = 0;
  __get_cpuid(1, &signature, &unused, &unused, &unused);
  const unsigned family = (signature >> 8U & 0xFU) + (signature >> 20U & 0xFFU);
  return family < 0x15 || family > 0x18;
}();

}  // namespace pottsnuc
#endif
