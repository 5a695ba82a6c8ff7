#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// One combination of settings, and how many runs to make of it.
struct Point {
  RunSettings settings;
  std::int64_t replicas = 100;
  std::int64_t traces = 0;
  std::int64_t snapshots = 0;
  double precision = 0;           ///< if set, `replicas` grows until stderr / mean is at most this
  std::int64_t max_replicas = 0;  ///< where that growth ends; 0 leaves it to the program
  bool automatic = false;         ///< a probe chooses the method
  bool dropped = false;           ///< given up: no more of it is run

  bool operator==(const Point&) const = default;
};

/// The point without what running it has decided: the method, and the runs that a precision took.
Point as_asked(Point point);

/// Whether a point of this method has a use for the settings of direct runs, or of forward flux.
inline bool may_run(Method method, Method wanted) {
  return method == wanted || method == Method::automatic;
}

/// The point by another method, without the settings that this has no use for.
Point with_method(Point point, Method method);

/// Makes `kept` ask for all that `other` does too, replicas aside.
void widen(Point& kept, const Point& other);

/// Whether sweep limit `higher` lets runs go further than `lower`; 0 is no limit.
inline bool limit_exceeds(std::int64_t higher, std::int64_t lower) {
  return lower != 0 && (higher == 0 || higher > lower);
}

struct Setting {
  std::string_view key;
  std::string value;
};

/// The settings that tell points apart. The others (replicas, precision, traces, snapshots,
/// trace_every and max_sweeps) only say how much of a point to run and record.
std::vector<Setting> identity_settings(const Point& point);

/// Equal for two points exactly if they are the same one.
std::string identity(const Point& point);

/// The kernel for a point that names none.
KernelKind usual_kernel(const RunSettings& settings);

/// A short text for messages, such as "q=3 L=31 T/Tc=0.5 h=1.25 glauber".
std::string describe(const RunSettings& settings);

}  // namespace pottsnuc
