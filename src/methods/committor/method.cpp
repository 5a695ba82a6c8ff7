// --method committor.

#include "methods/method.hpp"

#include <fmt/format.h>

#include <cmath>

#include "kernel/multispin/lattices.hpp"
#include "methods/committor/committor_sampler.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {
namespace committor {
namespace {

/// The share of all trials that a count makes up.
double share(const std::vector<CommittorTrials>& replicas, std::int64_t CommittorTrials::*count) {
  double part = 0;
  double trials = 0;
  for (const CommittorTrials& replica : replicas) {
    part += static_cast<double>(replica.*count);
    trials += static_cast<double>(replica.trials);
  }
  return part / trials;
}

/// The 95% upper bound on the probability of an outcome that no trial had. It counts replicas and
/// not trials, because the trials of one replica are correlated.
double bound_on_unseen(double replicas) { return 1 - std::pow(0.05, 1 / replicas); }

Estimate estimate_committor(const std::vector<CommittorTrials>& replicas) {
  if (replicas.empty()) return {};
  const auto count = static_cast<double>(replicas.size());
  const double decayed = share(replicas, &CommittorTrials::decayed);
  const double undecided = share(replicas, &CommittorTrials::undecided);
  if (undecided == 0 && decayed == 0) return {.upper_bound = bound_on_unseen(count)};
  if (undecided == 0 && decayed == 1) return {.lower_bound = 1 - bound_on_unseen(count)};

  Moments moments;
  for (const CommittorTrials& replica : replicas) {
    moments.add(static_cast<double>(replica.decayed) / static_cast<double>(replica.trials));
  }
  // A few replicas can agree by chance, so the error is at least that of independent trials.
  const double binomial = std::sqrt(decayed * (1 - decayed) / (count * multispin::kLanes));
  const double error = count > 1 ? std::max(moments.result().error, binomial) : binomial;
  // The undecided trials may end either way. They are negligible only while within the error.
  if (undecided > error / 2) {
    return {.lower_bound = std::max(0.0, decayed - 2 * error),
            .upper_bound = std::min(1.0, decayed + undecided + 2 * error)};
  }
  return {.mean = decayed, .error = count > 1 ? error : kUnknown};
}

/// Whether over 5% of all decays, and more than a handful, came after a trial had fallen back.
bool has_late_decays(const std::vector<CommittorTrials>& replicas) {
  const double late = share(replicas, &CommittorTrials::late_decays);
  return late > 0.05 * share(replicas, &CommittorTrials::decayed) &&
         late * multispin::kLanes * static_cast<double>(replicas.size()) >= 10;
}

std::vector<Advice> advice_on_basin(const std::vector<CommittorTrials>& replicas) {
  const CommittorTrials& first = replicas.front();
  std::vector<Advice> advice;
  if (first.basin_drifts) {
    advice.push_back({fmt::format(
        "the number of changed sites does not level off in the metastable state, so the automatic "
        "basin of {} is arbitrary. Use a weaker field, or choose --committor-basin.",
        first.basin)});
  }
  if (has_late_decays(replicas)) {
    advice.push_back({fmt::format(
        "{:.2g}% of the trials fell back to the basin of {} changed sites and then decayed, so the "
        "committor depends on the basin. Lower --committor-basin, or use a smaller lattice or a "
        "weaker field.",
        100 * share(replicas, &CommittorTrials::late_decays), first.basin)});
  } else if (first.starts_in_basin && share_of(replicas, &CommittorTrials::decayed) < 0.5) {
    // A replica without a decay ends too soon to show late decays.
    advice.push_back({fmt::format(
        "the initial lattice is already within the basin of {} changed sites, so trials can count "
        "as fallen back while their seed droplet survives. Put the droplet into a smaller lattice, "
        "or lower --committor-basin.",
        first.basin)});
  }
  return advice;
}

class CommittorMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "committor"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the probability that the given lattice decays";
  }
  [[nodiscard]] std::vector<Setting> settings() const override {
    constexpr std::int64_t kMostSites =
        std::int64_t{multispin::kLargestSize} * multispin::kLargestSize;
    return {{.key = "committor_basin",
             .help = "A trial has fallen back once at most N free sites are outside the metastable "
                     "state (default auto: the median of that number in the metastable state)",
             .domain = Count{0, kMostSites, CommittorSettings::kAutomaticBasin},
             .access = member(&CommittorSettings::basin),
             .resumable = true},
            {.key = "committor_sweeps",
             .help = "Sweeps after which a trial is left undecided (default 100000)",
             .domain = Count{1, kMaxSweeps},
             .access = member(&CommittorSettings::sweeps),
             .resumable = true}};
  }

  void check(const RunSettings& settings) const override {
    if (settings.layout.lattice.empty()) {
      refuse(
          "method committor needs the lattice whose committor it measures; give one with --lattice "
          "FILE");
    }
    if (settings.model.size > multispin::kLargestSize) {
      refuse(
          "the lattice is {0} x {0}, and method committor allows a size of at most {1}; put the "
          "seed droplet into a smaller lattice",
          settings.model.size, multispin::kLargestSize);
    }
    if (settings.kernel != KernelKind::fast || settings.generator != Generator::counter) {
      refuse("method committor has its own kernel and generator; leave out kernel and rng");
    }
    const std::int64_t basin = settings.options.get<CommittorSettings>().basin;
    if (const std::int64_t threshold = settings.decayed_count(); basin >= threshold) {
      refuse(
          "committor_basin is {}, but the lattice has decayed once {} sites have changed; use a "
          "smaller basin, or leave it out",
          basin, threshold);
    }
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_committor_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& /*settings*/) const override {
    return "committor-1";
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return multispin::bytes_needed(settings.model);
  }

  [[nodiscard]] Quantity main_quantity() const override {
    return {kMean.name, true, "p",
            "the committor, the probability that the lattice decays before it falls back"};
  }
  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    const auto replicas = record.results<CommittorTrials>(runs);
    Estimate found = estimate_committor(replicas);
    found.decays = std::ssize(replicas);
    return found;
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    const auto replicas = record.results<CommittorTrials>();
    if (replicas.empty()) return {};
    std::vector<Advice> advice = advice_on_basin(replicas);
    const bool is_bound = std::isnan(estimate_committor(replicas).mean);
    const double undecided = share(replicas, &CommittorTrials::undecided);
    if (is_bound && undecided > 0) {
      const std::int64_t limit = record.settings().options.get<CommittorSettings>().sweeps;
      advice.push_back(
          {fmt::format("{:.3g}% of the trials had neither decayed nor fallen back to {} changed "
                       "sites after {} sweeps, so there are only bounds. Allow more sweeps, or "
                       "raise --committor-basin.",
                       100 * undecided, replicas.front().basin, limit),
           {fmt::format("--committor-sweeps {}",
                        round_count(10 * static_cast<double>(limit), kMaxSweeps))}});
    } else if (is_bound && record.complete()) {
      advice.push_back(
          {"all trials ended the same way, so there is only a bound, at 95% confidence. It treats "
           "each replica as one trial, and more replicas tighten it."});
    } else {
      advise_on_few_replicas(record, advice);
    }
    return advice;
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<CommittorTrials>("committor/trials", "committor").build();
  }

  [[nodiscard]] Outlook outlook(const RunSettings& /*settings*/,
                                std::span<const Outcome> runs) const override {
    const Estimate found = estimate_committor(results_of<CommittorTrials>(runs));
    return {.answers = !std::isnan(found.mean),
            .mean = found.mean,
            .spread = found.error > 0 ? found.relative_error() * std::sqrt(runs.size()) : 0};
  }
};

}  // namespace
}  // namespace committor

const Method& committor_method() {
  static const committor::CommittorMethod method;
  return method;
}

}  // namespace pottsnuc
