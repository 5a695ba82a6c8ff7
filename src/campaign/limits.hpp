#pragma once

#include <cstdint>

namespace pottsnuc {

inline constexpr std::int64_t kMaxPoints = 100'000;
/// The master holds 32 bytes for each finished run.
inline constexpr std::int64_t kMaxRuns = 1'000'000'000;
inline constexpr std::int64_t kMaxSweeps = 1'000'000'000'000'000'000;

}  // namespace pottsnuc
