// The stopping rule: how many runs a point gets when the user asks for a precision.
#pragma once

#include <cstdint>
#include <functional>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// The precision of a point that chooses its method, if the user gave no precision and no replicas.
inline constexpr double kDefaultPrecision = 0.1;

/// With fewer runs, the standard error itself is too uncertain, unless a method knows more.
inline constexpr std::int64_t kFewestRuns = 20;
/// Waiting times have such a skewed distribution that they need more.
inline constexpr std::int64_t kFewestDirectRuns = 50;
/// Times that hardly scatter need fewer.
inline constexpr std::int64_t kFirstDirectRuns = 11;
/// Estimates of a rate need still more if rare ones are far too high, since 20 often miss those.
inline constexpr std::int64_t kFewestWithHeavyTail = 100;

/// The factor that widens a standard error with these degrees of freedom, so that two errors cover
/// 95.4% of Student's distribution.
double student_factor(double degrees);

/// The fewest direct runs, if their times have the relative standard deviation `spread`.
std::int64_t fewest_direct_runs(const RunSettings& settings, double spread);

/// The estimates of a rate from which the error can be trusted, if one has the relative standard
/// deviation `spread`. The wider they scatter, the more skewed they are. The mean of few is then
/// usually too low, and its error too small.
double fewest_for_skew(double spread);

/// The first count from `least` on for which `lacking` finds that its own runs suffice, or the
/// first beyond the `finished` ones. So later runs cannot change it.
std::int64_t first_sufficient_count(std::int64_t least, std::int64_t finished,
                                    const std::function<std::int64_t(std::int64_t)>& lacking);

/// The number of runs that a precision takes, if one run has the relative standard deviation
/// `spread`.
double runs_needed(std::int64_t fewest, double precision, double spread);

/// The limit on the runs of a point whose user gave a precision and no limit.
double default_run_limit(double precision);

/// The first count, from `runs` on, at which the rule looks at the error.
std::int64_t run_count_at_least(std::int64_t runs);

/// A point whose runs so far have all finished.
struct RunsSoFar {
  double precision = 0;  ///< the goal for the relative standard error
  std::int64_t runs = 0;
  std::int64_t censored = 0;
  std::int64_t fewest = 0;  ///< the method's minimum
  std::int64_t most = 0;
  bool is_withheld = false;  ///< more runs would give neither a mean nor a smaller error
  /// The relative standard error that the first n runs give, or NaN if they give none.
  std::function<double(std::int64_t)> relative_error;
};

/// The total number of runs that the point should have next; `runs` means that it stops. The answer
/// depends on the results alone, so it is the same for any number of ranks and after any restart.
std::int64_t next_run_count(const RunsSoFar& point);

}  // namespace pottsnuc
