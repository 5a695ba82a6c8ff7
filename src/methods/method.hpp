#pragma once

#include <algorithm>
#include <compare>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "methods/forecast.hpp"
#include "methods/storage.hpp"
#include "points/estimate.hpp"
#include "points/point_record.hpp"
#include "points/setting.hpp"
#include "points/stopping.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// What trial runs of a method say about a point. Forecasts and the chooser rest on it.
struct Outlook {
  bool answers = true;  ///< false if the method is unlikely to give a mean here
  double mean = kUnknown;
  double spread = 0;  ///< the relative standard deviation of one replica's mean
  std::int64_t fewest_runs = kFewestRuns;
  double growth_time = 0;     ///< the part of ⟨t⟩ that is not spent waiting for a droplet
  double replica_length = 1;  ///< the work of a replica, in trial runs
  double variance_ratio = 1;  ///< the variance of one of these runs, over that of a replica
  double bias = 0;            ///< the part of the relative error that no number of replicas removes
};

/// The kinds of model that a method must be written for. The others refuse them.
struct Support {
  bool varying_field = false;
  /// Its estimate() allows for replicas with different lattices. Its sampler still sees only one.
  bool drawn_vacancies = false;
};

/// Everything that the program knows about one way of measuring. The layers above this one use only
/// this interface, and never ask which method they have.
class Method {
 public:
  virtual ~Method() = default;

  /// The value of --method, which files store too.
  [[nodiscard]] virtual std::string_view name() const = 0;
  /// A few words for --help.
  [[nodiscard]] virtual std::string_view summary() const = 0;
  /// The settings that it has in addition to common_settings(). Methods may share a row.
  [[nodiscard]] virtual std::vector<Setting> settings() const = 0;
  [[nodiscard]] virtual Support supports() const { return {}; }
  /// Throws InputError, with the reason and the remedy, if the method cannot run with the settings.
  virtual void check(const RunSettings& settings) const = 0;

  [[nodiscard]] virtual std::unique_ptr<Sampler> make_sampler(
      const RunSettings& settings) const = 0;
  /// The name of the way in which a key becomes a run. It must change whenever the same key gives
  /// another run. Files store it with each run.
  [[nodiscard]] virtual std::string stream(const RunSettings& settings) const = 0;
  /// The memory that one run needs.
  [[nodiscard]] virtual double bytes_per_run(const RunSettings& settings) const = 0;

  /// What Estimate::mean is. Its symbol is empty for the nucleation time.
  [[nodiscard]] virtual Quantity main_quantity() const { return kMean; }
  /// The columns that it adds to /estimates.
  [[nodiscard]] virtual std::vector<Quantity> quantities() const { return {}; }
  /// What the first `runs` replicas give together. It withholds whatever the data and the settings
  /// do not establish.
  [[nodiscard]] virtual Estimate estimate(const PointRecord& record, std::int64_t runs) const = 0;
  /// Whether its runs start from a given seed droplet, and follow it until the lattice decays.
  [[nodiscard]] virtual bool starts_from_seed() const { return false; }
  /// The precision of a point whose user gave neither that nor replicas; 0 for a fixed number.
  [[nodiscard]] virtual double default_precision() const { return 0; }
  /// The runs with which a point with a precision begins.
  [[nodiscard]] virtual std::int64_t first_runs() const { return kFewestRuns; }
  /// The fewest runs whose standard error can be trusted, which by default are the first. A point
  /// with a precision gets at least this many, unless its replica limit is lower.
  [[nodiscard]] virtual std::int64_t fewest_runs(const PointRecord& record) const;
  /// Warnings that leave the numbers valid, such as that the runs may never end.
  [[nodiscard]] virtual std::vector<Advice> advice(const PointRecord& /*record*/) const {
    return {};
  }

  [[nodiscard]] virtual Storage storage() const = 0;
  [[nodiscard]] virtual std::span<const Recording> recordings() const { return {}; }

  /// Why `asked` cannot replace the stored point without altering its runs; empty if it can.
  [[nodiscard]] virtual std::string why_not_changed(const PointRecord& /*record*/,
                                                    const RunSettings& /*asked*/) const {
    return {};
  }
  /// Whether a run that finished under the settings `before` must go on under those of `now`.
  [[nodiscard]] virtual bool must_go_on(const Summary& /*run*/, const RunSettings& /*before*/,
                                        const RunSettings& /*now*/) const {
    return false;
  }
  /// The checkpoint from which a run that began on another stream continues. Without one it starts
  /// again, which has no bias as long as the length of a run says little about its result.
  [[nodiscard]] virtual std::optional<Bytes> continue_on_new_stream(
      const Unfinished& /*run*/) const {
    return std::nullopt;
  }

  /// Whether the chooser should try the method for ⟨t⟩, given that check() accepts the settings. If
  /// so, its sampler must report its work().
  [[nodiscard]] virtual bool competes(const RunSettings& /*settings*/) const { return false; }
  /// The least work of one run if ⟨t⟩ is `mean`, for a method whose cost grows with that.
  [[nodiscard]] virtual double least_work(const RunSettings& /*settings*/, double /*mean*/) const {
    return 0;
  }
  /// The number of trial runs that give a good outlook.
  [[nodiscard]] virtual std::int64_t trial_runs() const { return 1; }
  /// Judges from at least one trial run.
  [[nodiscard]] virtual Outlook outlook(const RunSettings& settings,
                                        std::span<const Outcome> runs) const = 0;
  /// Predicts the result and the cost. By default it times trial runs, and takes their outlook.
  [[nodiscard]] virtual Forecast forecast(const Point& point, const Deadline& deadline) const;
};

/// A method that chooses another one for each point. Its sampler is a probe, which runs once. The
/// point then takes the chosen method, so a chooser has no results of its own.
class Chooser : public Method {
 public:
  /// The methods that may give a mean, best first, given Extras::result of the probe.
  [[nodiscard]] virtual std::vector<std::string> ranking(ByteView probe) const = 0;
  [[nodiscard]] double default_precision() const final { return kDefaultPrecision; }
  /// The chosen method raises this to its own number.
  [[nodiscard]] std::int64_t first_runs() const final { return 1; }

  [[nodiscard]] Estimate estimate(const PointRecord& /*record*/,
                                  std::int64_t /*runs*/) const final {
    return {};
  }
  [[nodiscard]] Outlook outlook(const RunSettings& /*settings*/,
                                std::span<const Outcome> /*runs*/) const final {
    return {};
  }
  [[nodiscard]] Storage storage() const final { return {}; }
};

// Parts that several methods share.

/// The precision for which a method is chosen. If the user gave replicas and no precision, it is
/// the relative error of that many exponentially distributed times, but at most kDefaultPrecision.
double precision_for_choice(const Point& point);

/// The results of trial runs.
template <class Result>
std::vector<Result> results_of(std::span<const Outcome> runs) {
  std::vector<Result> found;
  found.reserve(runs.size());
  for (const Outcome& run : runs) found.push_back(run.result<Result>());
  return found;
}

/// Method::stream of a method that runs on the kernel that the settings name.
std::string kernel_stream(const RunSettings& settings);
/// Method::bytes_per_run of a method that holds one lattice on that kernel.
double one_lattice_bytes(const RunSettings& settings);
/// The reason for Method::why_not_changed if a setting was lowered below what the runs need.
std::string too_low(std::string_view key, std::string_view before, std::int64_t now,
                    std::int64_t least);

/// The option for a larger lattice, for Advice::changes.
std::string larger_size(const RunSettings& settings);
/// The advice for a `problem` that a larger lattice solves. It offers larger_size() unless a
/// lattice file sets the size.
Advice use_larger_lattice(std::string problem, const RunSettings& settings);
/// Warns if the point has ended with fewer than kFewestRuns replicas.
void advise_on_few_replicas(const PointRecord& record, std::vector<Advice>& advice);
/// The first of 1, 10, 100, ... that is at least `count`, but no more than `most`.
std::int64_t round_count(double count, std::int64_t most);

/// The share of the results for which `test`, a predicate or a pointer to a flag, holds.
template <class Result>
double share_of(const std::vector<Result>& results, auto test) {
  if (results.empty()) return 0;
  return static_cast<double>(std::ranges::count_if(results, test)) /
         static_cast<double>(results.size());
}

}  // namespace pottsnuc
