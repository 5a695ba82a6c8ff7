// Method large-lattice: ⟨t⟩ on a uniform lattice of any size, from the rate on a small one and the
// growth of a planted droplet.

#include <algorithm>
#include <cmath>

#include "methods/all_settings.hpp"
#include "methods/large_lattice/method_replica.hpp"
#include "points/refuse.hpp"
#include "sampling/committed_droplet.hpp"

namespace pottsnuc {

namespace large_lattice {
namespace {

using Replicas = std::span<const Replica>;

/// The usual relative bias of ⟨t⟩ from the small lattice and the planted disc.
constexpr double kBias = 0.004;

/// The rates of the small lattices, taken together.
struct Rates {
  explicit Rates(Replicas replicas)
      : count(static_cast<double>(replicas.size())), degrees(count - 1 + kExpectedDegrees) {
    const double scale = std::ranges::max(replicas, {}, &Replica::rate).rate;
    Moments rates;  // scaled, since the squares of the rates themselves can underflow
    Moments variances;
    for (const Replica& replica : replicas) {
      rates.add(replica.rate / scale);
      variances.add(replica.rate_spread * replica.rate_spread);
    }
    const Average rate = rates.result();
    const double seen = count > 1 ? count * std::pow(rate.dispersion / rate.mean, 2) : 0;
    mean = rate.mean * scale;
    spread = std::sqrt((seen + kExpectedDegrees * variances.result().mean) / degrees);
  }

  /// The spread that the small lattice's method expects counts as much as this many replicas.
  static constexpr double kExpectedDegrees = 7;
  double count;
  double degrees;
  double mean;
  double spread;  ///< the relative standard deviation of one rate
};

/// The wait on the full lattice, from the mean of the rates, which has no bias.
Measured wait_of(const RunSettings& settings, Replicas replicas) {
  const Rates rates(replicas);
  const double wait = 1 / rates.mean / static_cast<double>(site_count(settings.model));
  return {wait, wait * rates.spread / std::sqrt(rates.count) * student_factor(rates.degrees)};
}

/// The runs of one kind on the full lattice, taken together.
struct Times {
  Times(Replicas replicas, FullRuns kind) {
    for (const Replica& replica : replicas) {
      if (replica.full_runs != kind) continue;
      const auto added = static_cast<double>(std::max<std::int64_t>(replica.runs, 1));
      const double step = replica.mean_time - mean;
      squares += replica.squares + step * step * runs * added / (runs + added);
      runs += added;
      mean += step * added / runs;
    }
  }

  double runs = 0;
  double mean = 0;
  double squares = 0;
};

bool is_plain(const Replica& replica) { return replica.full_runs == FullRuns::plain; }

bool lacks_rate(const Replica& replica) { return std::isnan(replica.rate); }

void add_plain_times(const Times& times, Estimate& found) {
  if (times.runs < 2) return found.set(kMean, times.mean);
  const double spread = std::sqrt(times.squares / (times.runs - 1));
  const double error = spread / std::sqrt(times.runs) * student_factor(times.runs - 1);
  // The first factor holds for exponential times, and the second for normal ones.
  const double ratio = spread / times.mean;
  const double spread_error = error * std::max(std::min(ratio, 1.0) * std::sqrt(2), std::sqrt(0.5));
  found.set(kMean, times.mean, error);
  found.set(kDispersion, spread, spread_error);
  found.set(kRatio, ratio, std::min(spread_error, error) / times.mean);
}

/// The time is an exponential wait, and then the independent time of a planted run.
void add_wait_and_growth(const Measured& wait, Replicas replicas, Estimate& found) {
  // The bound on the scatter of the growth counts as much as this many runs.
  constexpr double kBoundDegrees = 3;
  Times growth(replicas, FullRuns::planted);
  const bool is_scaled = growth.runs == 0;
  if (is_scaled) growth = Times(replicas, FullRuns::scaled);
  double growth_error = 0;
  double variance = 0;
  if (growth.runs > 0) {
    variance =
        (growth.squares + kBoundDegrees * std::pow(Scales::spread_of_growth(growth.mean), 2)) /
        (growth.runs - 1 + kBoundDegrees);
    constexpr double kScalingError = 0.04;
    growth_error =
        std::hypot(std::sqrt(variance / growth.runs), is_scaled ? kScalingError * growth.mean : 0);
  } else {
    growth = Times(replicas, FullRuns::bounded);
    if (growth.runs == 0) return;
    growth_error = std::abs(growth.mean - replicas.front().lag) / 2;
  }
  const double mean = wait.value + growth.mean;
  const double dispersion = std::hypot(wait.value, std::sqrt(variance));
  // Of the scatter of the growth, little more than its bound may be known.
  const double from_growth = (dispersion - wait.value) / std::sqrt(std::max(growth.runs, 1.0));
  const double share = growth.mean / mean;
  const double error = std::hypot(wait.error, growth_error);
  found.set(kMean, mean, std::hypot(error, kBias * mean));
  found.set(kDispersion, dispersion, std::hypot(wait.error, from_growth, kBias * dispersion));
  found.is_limited_by_bias = kBias * mean > 3 * error;
  found.set(kRatio, dispersion / mean,
            std::hypot(share * wait.error, growth_error, from_growth) / mean);
}

Estimate pooled(const RunSettings& settings, Replicas replicas) {
  Estimate found{.decays = std::ssize(replicas)};
  if (replicas.empty()) return found;
  if (std::ranges::any_of(replicas, lacks_rate)) {
    found.withhold({kMean, kDispersion, kRatio, kWait},
                   {"the small lattice did not reach a steady decay rate.", {"--method fastest"}});
    return found;
  }
  const Measured wait = wait_of(settings, replicas);
  const bool has_few = found.decays < replicas.front().fewest_rates;
  const Advice add_replicas{"the rates of so few replicas are too skewed for an honest error.",
                            {fmt::format("--replicas {}", kFewestWithHeavyTail)}};
  const auto plain = std::ranges::count_if(replicas, is_plain);
  if (2 * plain >= found.decays) {
    add_plain_times(Times(replicas, FullRuns::plain), found);
  } else if (has_few) {
    found.withhold({kMean, kDispersion, kRatio, kWait}, add_replicas);
  } else {
    add_wait_and_growth(wait, replicas, found);
  }
  found.awaits_runs = std::isnan(found.mean);
  found.set(kExtrapolated, 0);

  // The small lattice's wait is its mean time less the lag, which is known to about a fifth.
  constexpr double kShortestSmallWait = 20;
  const Replica& first = replicas.front();
  const double small_wait = wait.value * static_cast<double>(site_count(settings.model)) /
                            small_sites(settings.model, first);
  if (small_wait < kShortestSmallWait * std::max(first.lag, 1.0)) {
    found.withhold({kWait}, {"even the small lattice does not wait long for a droplet."});
  } else if (has_few) {
    found.withhold({kWait}, add_replicas);
  } else {
    // More replicas do not remove the effect of the small lattice's size on its rate.
    constexpr double kSizeEffect = 0.01;
    found.set(kWait, wait.value, std::hypot(wait.error, kSizeEffect * wait.value));
    found.set(kGrowthShare, std::max(1 - wait.value / found.mean, 0.0));
  }
  return found;
}

class LargeLatticeMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "large-lattice"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the nucleation time on a large uniform lattice, from a small one";
  }
  [[nodiscard]] std::vector<Setting> settings() const override { return {}; }

  void check(const RunSettings& settings) const override {
    const Layout& layout = settings.layout;
    if (layout.boundary == Boundary::open || layout.has_grids()) {
      refuse(
          "method large-lattice needs a lattice whose sites are all alike; choose boundary helical "
          "or periodic and leave out lattice and pinned, or use method fastest");
    }
    if (settings.start == Start::disordered || !settings.has_metastable_phase()) {
      refuse(
          "method large-lattice needs an ordered start, a nonzero field and a temperature below 1, "
          "and has start {}, h = {:g} and T/Tc = {:g}; use method fastest",
          name_of(settings.start), settings.model.field, settings.model.temperature);
    }
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return large_lattice::make_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& settings) const override {
    std::string names = "large-lattice-1";
    for (const Method* const method : rate_methods()) names += '+' + method->stream(settings);
    return names;
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    // Finding the small lattice takes trial runs, so this allows for a usual one.
    const int usual_size = lattice_type(settings.model).dimensions == 2 ? 64 : 24;
    RunSettings small = settings;
    small.model = with_size(small.model, std::min(small.model.size, usual_size));
    return 2 * one_lattice_bytes(settings) + rate_methods().front()->bytes_per_run(small);
  }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    return pooled(record.settings(), record.results<Replica>(runs));
  }
  [[nodiscard]] std::int64_t first_runs() const override { return 1; }
  [[nodiscard]] std::int64_t fewest_runs(const PointRecord& record) const override {
    const auto replicas = record.results<Replica>();
    const Times plain(replicas, FullRuns::plain);
    if (replicas.empty()) return 1;
    if (plain.runs == 0) {
      const auto lacking = [&](std::int64_t count) -> std::int64_t {
        const Replicas first = Replicas(replicas).first(count);
        if (std::ranges::any_of(first, lacks_rate)) return 0;
        return std::llround(fewest_for_skew(Rates(first).spread)) - count;
      };
      return first_sufficient_count(replicas.front().fewest_rates, std::ssize(replicas), lacking);
    }
    const double spread =
        plain.runs > 1 ? std::sqrt(plain.squares / (plain.runs - 1)) / plain.mean : 0;
    const auto wanted = static_cast<double>(fewest_direct_runs(record.settings(), spread));
    return std::llround(std::ceil(wanted * static_cast<double>(replicas.size()) / plain.runs));
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<Replica>("large_lattice/replicas", "large-lattice").build();
  }

  /// On a lattice that is not much larger than the small one, the other methods are as cheap. This
  /// is asked for every point, so it makes no trial runs to find that size.
  [[nodiscard]] bool competes(const RunSettings& settings) const override {
    if (lattice_type(settings.model).dimensions == 3) return settings.model.size >= 14;
    const double width = widest_critical_droplet(settings).value_or(INFINITY);
    return settings.model.size >= std::clamp(2.2 * width, 28.0, 40.0);
  }

  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> runs) const override {
    const auto replicas = results_of<Replica>(runs);
    if (std::ranges::any_of(replicas, lacks_rate)) return {.answers = false};
    const Replica& first = replicas.front();
    const Scales scales(settings, first);
    const double wait = wait_of(settings, replicas).value;
    const Times measured(replicas, first.full_runs);
    const bool has_runs = first.runs > 0;
    if (scales.runs == FullRuns::plain) {
      // The chooser should take direct runs, which give more for the same work.
      const double mean = has_runs ? measured.mean : wait + scales.likely_growth;
      const double each = std::max(static_cast<double>(first.runs), 1.0);
      return {.answers = has_runs,
              .mean = mean,
              .spread = std::min(wait / mean, 1.0) / std::sqrt(each),
              .fewest_runs = std::llround(std::ceil(kFewestDirectRuns / each)),
              .growth_time = std::max(mean - wait, 0.0)};
    }
    const double growth = has_runs ? measured.mean : scales.likely_growth;
    const double planting =
        scales.runs != FullRuns::bounded && !has_runs
            ? scales.run_work /
                  static_cast<double>(std::min(scales.planting_interval, first.fewest_rates))
            : 0;
    return {.mean = wait + growth,
            .spread = first.rate_spread * wait / (wait + growth),
            .fewest_runs = first.fewest_rates,
            .growth_time = growth,
            .replica_length = 1 + planting / first.work,
            .bias = kBias};
  }
};

}  // namespace
}  // namespace large_lattice

const Method& large_lattice_method() {
  static const large_lattice::LargeLatticeMethod method;
  return method;
}

}  // namespace pottsnuc
