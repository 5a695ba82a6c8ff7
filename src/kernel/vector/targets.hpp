#pragma once

// The instruction sets that Highway compiles the loops for. Include this before any of Highway.

// The loops need vectors of a size known at compile time. SSSE3 would only add to that time,
// as would the refinements of AVX-512 in newer Highways, which have the bits below HWY_AVX3.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | (HWY_AVX3 - 1) | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
