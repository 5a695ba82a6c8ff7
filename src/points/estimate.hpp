// What the runs of a point give together. The terminal, JSON, CSV and the campaign file all show
// one Estimate, so they cannot disagree.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc {

inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

/// A remark about a point, and what the user can do about it.
struct Advice {
  /// A sentence that begins in lower case. Points with the same text are reported together.
  std::string text;
  /// Alternative remedies. Each is the options for `resume --points`, or kDrop.
  std::vector<std::string> changes{};
  bool endless = false;   ///< the point may never finish, so a running job warns of it too
  bool is_minor = false;  ///< it only says why a quantity other than the mean is withheld

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads a defaulted comparison
  auto operator<=>(const Advice&) const = default;
};

inline constexpr const char* kDrop = "--drop";

/// A column of /estimates. A method adds its own by listing them in Method::quantities().
struct Quantity {
  std::string_view name{};
  bool has_error = true;       ///< whether there is a column NAME_error too
  std::string_view symbol{};   ///< its heading in the terminal; empty if it is not shown there
  std::string_view meaning{};  ///< one line, shown under a table that uses the symbol
};

// The quantities that several methods give.
inline constexpr Quantity kMean{"mean"};
inline constexpr Quantity kDispersion{"dispersion", true, "D[t]"};
inline constexpr Quantity kRatio{"ratio"};  ///< D[t] / ⟨t⟩
inline constexpr Quantity kWait{"wait"};    ///< the inverse of the lattice's steady decay rate
/// The steady decay rate per free site and sweep.
inline constexpr Quantity kRate{"rate", true, "rate per site"};
inline constexpr Quantity kCriticalSize{"critical_size", true, "n*",
                                        "the number of sites in a critical droplet"};
inline constexpr Quantity kSwitchingField{"switching_field", true, "h_sw",
                                          "the mean of the field at the nucleation time"};
inline constexpr Quantity kSwitchingSpread{"switching_spread", true, "D[h_sw]",
                                           "the standard deviation of that field"};
inline constexpr Quantity kGrowthShare{"growth_share", false};  ///< 1 − wait / ⟨t⟩
/// The share of the runs that outlive the data.
inline constexpr Quantity kExtrapolated{"extrapolated", false};
/// The p-value of a constant decay rate at late times.
inline constexpr Quantity kExponentialP{"exponential_p", false};

struct Measured {
  double value = kUnknown;
  double error = 0;  ///< one standard error, or NaN
};

/// Why some quantities are withheld.
struct Note {
  std::vector<std::string_view> quantities;
  Advice reason;

  [[nodiscard]] bool is_about(const Quantity& quantity) const;
  /// The reason, with the quantities named before it.
  [[nodiscard]] Advice as_advice() const;
};

/// Each quantity is a value with its error, or is NaN. A quantity that the method usually gives is
/// NaN only with a note that says why. The mean may then have bounds.
struct Estimate {
  double mean = kUnknown;  ///< the method's main quantity, which for most methods is ⟨t⟩
  double error = kUnknown;
  double lower_bound = kUnknown;
  double upper_bound = kUnknown;
  std::int64_t decays = 0;  ///< the replicas that were used; for direct runs, those that decayed
  /// Whether the mean is withheld only for want of replicas, so that a precision should add more.
  bool awaits_runs = false;
  std::int64_t runs_needed = 0;  ///< how many replicas in all may then suffice, if that is known
  /// Whether the method has measured the lattices in which a seed droplet dissolves, however rare.
  bool includes_dissolved_seeds = false;
  /// Whether most of the error is a systematic one, so that a precision should add no more
  /// replicas.
  bool is_limited_by_bias = false;
  /// The largest relative error among other quantities that must reach a precision too.
  double other_relative_error = 0;
  std::map<std::string_view, Measured> others{};
  std::vector<Note> notes{};

  [[nodiscard]] Measured operator[](const Quantity& quantity) const;
  /// Does nothing if the quantity is withheld.
  void set(const Quantity& quantity, double value, double standard_error = kUnknown);
  /// Removes the quantities, and keeps the reason for those that had none. Bounds stay.
  void withhold(const std::vector<Quantity>& quantities, Advice reason);
  [[nodiscard]] bool withholds(const Quantity& quantity) const;

  [[nodiscard]] double relative_error() const {
    return std::max(error / std::abs(mean), other_relative_error);
  }
};

/// The mean of a sample, its standard error, and the standard deviation.
struct Average {
  double mean = kUnknown;
  double error = kUnknown;
  double dispersion = kUnknown;
};

/// Averages independent values by Welford's algorithm.
class Moments {
 public:
  void add(double value) {
    const double step = value - mean_;
    mean_ += step / ++count_;
    squares_ += step * (value - mean_);
  }

  [[nodiscard]] Average result() const {
    if (count_ == 0) return {};
    if (count_ == 1) return {.mean = mean_};
    return {.mean = mean_,
            .error = std::sqrt(squares_ / (count_ - 1) / count_),
            .dispersion = std::sqrt(squares_ / count_)};
  }
  /// The same, as the main quantity of a point.
  [[nodiscard]] Estimate estimate() const {
    const Average found = result();
    return {.mean = found.mean, .error = found.error, .decays = static_cast<std::int64_t>(count_)};
  }

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

}  // namespace pottsnuc
