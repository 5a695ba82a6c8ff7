#pragma once

#include <algorithm>
#include <compare>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "methods/forecast.hpp"
#include "methods/storage.hpp"
#include "points/estimate.hpp"
#include "points/point_record.hpp"
#include "points/setting.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// A warning about a point, and what the user can do about it.
struct Advice {
  std::string text;
  /// Alternative remedies. Each is the options for `resume --points`, or kDrop.
  std::vector<std::string> changes{};
  bool endless = false;  ///< the point may never finish, so a running job warns of it too

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads a defaulted comparison
  auto operator<=>(const Advice&) const = default;
};
inline constexpr const char* kDrop = "--drop";

/// What Estimate::mean is, if it is not the mean nucleation time.
struct Quantity {
  std::string_view symbol{};   ///< such as "G"; empty for the nucleation time
  std::string_view meaning{};  ///< one line, shown under a table that uses the symbol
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
  /// Throws InputError, with the reason and the remedy, if the method cannot run with the settings.
  virtual void check(const RunSettings& settings) const = 0;

  [[nodiscard]] virtual std::unique_ptr<Sampler> make_sampler(
      const RunSettings& settings) const = 0;
  /// The versioned name of the way in which a key becomes random numbers. Files store it, and a
  /// file with another name is refused.
  [[nodiscard]] virtual std::string stream(const RunSettings& settings) const = 0;
  /// The memory that one run needs.
  [[nodiscard]] virtual double bytes_per_run(const RunSettings& settings) const = 0;

  [[nodiscard]] virtual Quantity quantity() const = 0;
  /// What the first `runs` replicas give together.
  [[nodiscard]] virtual Estimate estimate(const PointRecord& record, std::int64_t runs) const = 0;
  /// The fewest runs whose standard error can be trusted, which is kFewestRuns by default and never
  /// less. A point with a precision gets at least this many, unless its replica limit is lower.
  [[nodiscard]] virtual std::int64_t fewest_runs(const PointRecord& record) const;
  [[nodiscard]] virtual std::vector<Advice> advice(const PointRecord& record) const = 0;

  [[nodiscard]] virtual Storage storage() const = 0;
  /// Predicts the result and the cost from trial runs that take `seconds` at most.
  [[nodiscard]] virtual Forecast forecast(const Point& point, double seconds) const = 0;
};

/// A method that chooses another one for each point. Its sampler is a probe, which runs once. The
/// point then takes the chosen method, so a chooser has no results of its own.
class Chooser : public Method {
 public:
  /// The name of a method, given Extras::result of the probe.
  [[nodiscard]] virtual std::string_view choose(const Point& point, ByteView probe) const = 0;

  /// Reports a probe that takes long.
  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override;
  [[nodiscard]] Quantity quantity() const final { return {}; }
  [[nodiscard]] Estimate estimate(const PointRecord& /*record*/,
                                  std::int64_t /*runs*/) const final {
    return {};
  }
  [[nodiscard]] Storage storage() const final { return {}; }
};

// Parts that several methods share.

/// Method::stream of a method that runs on the kernel that the settings name.
std::string kernel_stream(const RunSettings& settings);
/// Method::bytes_per_run of a method that holds one lattice on that kernel.
double one_lattice_bytes(const RunSettings& settings);
/// The option that doubles the size, for Advice::changes.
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
