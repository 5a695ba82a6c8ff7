// Timed trial runs, from which methods forecast their cost. Nothing here enters a stored result.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "points/estimate.hpp"
#include "points/point.hpp"
#include "sampling/outcome.hpp"

namespace pottsnuc {

/// What a point is likely to give and to cost.
struct Forecast {
  /// How reliable the forecast is: `sound` if the trials saw enough, `rough` if they saw little or
  /// were extrapolated, and `lower_bound` if they ended too early to give an estimate.
  enum class Basis : std::uint8_t { sound, rough, lower_bound };

  std::string method;  ///< for a chooser, the method that it is likely to choose
  Basis basis = Basis::sound;
  double mean = kUnknown;  ///< as in Estimate
  double runs = 0;
  double run_seconds = 0;
  double probe_seconds = 0;
  bool cost_is_lower_bound = false;    ///< even where `basis` says that the mean is known
  std::vector<std::string> remarks{};  ///< such as a cheaper way to get the same result

  [[nodiscard]] double core_seconds() const { return probe_seconds + runs * run_seconds; }
};

/// The runs that a point will get if one run has the relative standard deviation `spread`.
double likely_runs(const Point& point, std::int64_t fewest, double spread);

/// The CPU time of this thread. Trials use it so that a busy login node does not distort them.
double processor_seconds();

/// A limit on this thread's CPU time, which a stop signal ends at once.
class Deadline {
 public:
  explicit Deadline(double seconds, const std::atomic<bool>* stop = nullptr)
      : end_(processor_seconds() + seconds), stop_(stop) {}

  [[nodiscard]] double seconds_left() const {
    return stop_ != nullptr && *stop_ ? 0 : end_ - processor_seconds();
  }
  /// A deadline after this share of the time that is left.
  [[nodiscard]] Deadline part(double share) const {
    return Deadline(share * seconds_left(), stop_);
  }

 private:
  double end_;
  const std::atomic<bool>* stop_;
};

struct Trial {
  std::vector<Outcome> finished;
  double finished_seconds = 0;
  // The run that the deadline cut short.
  double unfinished_seconds = 0;
  std::int64_t unfinished_sweeps = 0;
  std::int64_t unfinished_time = kNever;  ///< its nucleation time, if it has passed that

  [[nodiscard]] double seconds() const { return finished_seconds + unfinished_seconds; }
};

/// The stream of a trial run. No run of a campaign has it.
StreamKey trial_key(const Parameters& model, std::size_t run);

/// Makes runs with settings.method until there are `runs` of them or the time is up. Only a probe
/// needs the precision.
Trial try_runs(const RunSettings& settings, std::int64_t runs, const Deadline& deadline,
               double precision = 0);

}  // namespace pottsnuc
