#pragma once

#include <cstddef>
#include <cstdint>

// The manual lists these limits.
namespace pottsnuc {

inline constexpr std::int64_t kMaxPoints = 100'000;
/// The master holds 32 bytes for each finished run.
inline constexpr std::int64_t kMaxRuns = 1'000'000'000;
inline constexpr std::int64_t kMaxSweeps = 1'000'000'000'000'000'000;

/// The recordings of each kind, such as traces, in a whole campaign. Each is a dataset of its own.
inline constexpr std::int64_t kMaxRecordings = 100'000;
/// Their total size before compression.
inline constexpr std::int64_t kMaxRecordedBytes = std::int64_t{64} << 30U;

/// The numbers in all list-valued settings, such as ffs_interfaces, summed over the points.
inline constexpr std::int64_t kMaxListedNumbers = 1'000'000;

/// These two leave room for to_toml() of any legal plan.
inline constexpr std::size_t kMaxFileBytes = std::size_t{64} << 20U;
inline constexpr std::int64_t kMaxFileValues = 4'000'000;
inline constexpr int kMaxNesting = 100;
inline constexpr std::size_t kMaxCommentBytes = 10'000;

}  // namespace pottsnuc
