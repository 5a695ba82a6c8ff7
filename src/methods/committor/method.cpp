// --method committor.

#include "methods/method.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "kernel/multispin/lattices.hpp"
#include "methods/committor/committor_sampler.hpp"
#include "points/limits.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {
namespace committor {
namespace {

using Replicas = std::vector<CommittorTrials>;

bool has_automatic_basin(const RunSettings& settings) {
  return settings.options.get<CommittorSettings>().basin == CommittorSettings::kAutomaticBasin;
}

bool followed_seed(const CommittorTrials& replica) {
  return replica.basin == CommittorSettings::kAutomaticBasin;
}

double total(const Replicas& replicas, std::int64_t CommittorTrials::*count) {
  double sum = 0;
  for (const CommittorTrials& replica : replicas) sum += static_cast<double>(replica.*count);
  return sum;
}

/// The share of all trials that a count makes up.
double share(const Replicas& replicas, std::int64_t CommittorTrials::*count) {
  return total(replicas, count) / total(replicas, &CommittorTrials::trials);
}

/// The fewest independent trials that the replicas are worth. Lanes share random words in such a
/// way that any two are nearly independent, and half their number leaves a margin. In random order
/// the trials that start together can all end alike.
double independent_trials(const RunSettings& settings, const Replicas& replicas) {
  return settings.model.order == Order::random ? total(replicas, &CommittorTrials::groups)
                                               : total(replicas, &CommittorTrials::trials) / 2;
}

/// The share of the trials that decayed.
Measured fraction(const RunSettings& settings, const Replicas& replicas) {
  const double decayed = share(replicas, &CommittorTrials::decayed);
  const double trials = std::ssize(replicas) < kFewestRuns
                            ? independent_trials(settings, replicas)
                            : total(replicas, &CommittorTrials::trials);
  Moments moments;
  for (const CommittorTrials& replica : replicas) {
    moments.add(static_cast<double>(replica.decayed) / static_cast<double>(replica.trials));
  }
  // A few replicas can agree by chance. The second term is the error of one trial that differs.
  const double binomial = std::sqrt(decayed * (1 - decayed) / trials + 1 / (trials * trials));
  return {decayed, std::fmax(moments.result().error, binomial)};
}

/// Whether more than `allowed` of the trials, and more than a handful, decayed after falling back.
bool has_late_decays(const Replicas& replicas, double allowed) {
  return share(replicas, &CommittorTrials::late_decays) > allowed &&
         total(replicas, &CommittorTrials::late_decays) >= 10;
}

/// Whether trials that took the median number of changed sites for their basin cannot have fallen
/// back with a droplet that could still grow. Either the basin is too small to hold much of the
/// seed, or such trials would show as late decays because others of their replica ran for long.
bool median_basin_is_sound(const RunSettings& settings, const Replicas& replicas) {
  const CommittorTrials& first = replicas.front();
  if (first.basin_drifts) return false;
  if (4 * first.basin <= settings.geometry().seed_count()) return true;
  const Measured found = fraction(settings, replicas);
  return found.value * multispin::kLanes >= 10 && !has_late_decays(replicas, found.error / 2);
}

Replicas usable(const RunSettings& settings, Replicas replicas) {
  Replicas by_median = replicas;
  std::erase_if(by_median, followed_seed);
  if (has_automatic_basin(settings) && !by_median.empty() &&
      !median_basin_is_sound(settings, by_median)) {
    std::erase_if(replicas, std::not_fn(followed_seed));
  }
  return replicas;
}

Advice allow_more_sweeps(const RunSettings& settings) {
  const std::int64_t limit = settings.options.get<CommittorSettings>().sweeps;
  Advice advice{"too many trials had neither decayed nor fallen back at the limit on sweeps.",
                {fmt::format("--committor-sweeps {}",
                             round_count(10 * static_cast<double>(limit), kMaxSweeps))}};
  if (!has_automatic_basin(settings)) {
    advice.text += " Thermal noise can keep a lattice outside a small basin for good.";
    advice.changes.insert(advice.changes.begin(), "--committor-basin auto");
  }
  return advice;
}

Estimate estimate_committor(const RunSettings& settings, const Replicas& replicas) {
  if (replicas.empty()) return {};
  const auto [decayed, error] = fraction(settings, replicas);
  const double undecided = share(replicas, &CommittorTrials::undecided);
  // The 95% upper bound on the probability of an outcome that no trial had.
  const double unseen = 1 - std::pow(0.05, 1 / independent_trials(settings, replicas));
  Estimate found{.mean = decayed, .error = error, .decays = std::ssize(replicas)};
  if (has_automatic_basin(settings) && has_late_decays(replicas, std::max(0.05 * decayed, error))) {
    found.withhold({kMean},
                   {"the lattice decays by itself about as soon as the seed dissolves, so there "
                    "is no metastable state to fall back to. Use a weaker field, or say with a "
                    "basin what falling back means.",
                    {"--committor-basin 0"}});
  } else if (undecided > error / 2) {
    // The undecided trials may end either way.
    const double margin = std::max(2 * error, unseen);
    found.lower_bound = std::max(0.0, decayed - margin);
    found.upper_bound = std::min(1.0, decayed + undecided + margin);
    found.withhold({kMean}, allow_more_sweeps(settings));
  } else if (decayed == 0) {
    found.upper_bound = undecided + unseen;
    found.error = found.upper_bound / 2;
  } else if (decayed == 1) {
    found.lower_bound = 1 - unseen;
    found.error = unseen / 2;
  }
  return found;
}

class CommittorMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "committor"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the probability that the given lattice decays";
  }
  [[nodiscard]] std::vector<Setting> settings() const override {
    constexpr std::int64_t kMostSites = multispin::kMostSites;
    return {{.key = "committor_basin",
             .help = "A trial has fallen back once at most N free sites are outside the metastable "
                     "state (default auto: once its seed droplet has vanished)",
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
    if (const auto reason = multispin::why_unsupported(settings.model)) {
      refuse(
          "method committor {}; put the seed droplet into a smaller lattice, or use method direct",
          *reason);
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
    return "committor-2";
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    // SeedTracker has one plane and a list of neighbours, and a checkpoint copies the plane twice.
    constexpr double kTrackerBytesPerSite = 3.5 * sizeof(multispin::Plane);
    return multispin::bytes_needed(settings.model) +
           kTrackerBytesPerSite * static_cast<double>(site_count(settings.model));
  }

  [[nodiscard]] Quantity main_quantity() const override {
    return {kMean.name, true, "p",
            "the committor, the probability that the lattice decays before it falls back"};
  }
  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    const Replicas all = record.results<CommittorTrials>(runs);
    const Replicas replicas = usable(record.settings(), all);
    Estimate found = estimate_committor(record.settings(), replicas);
    if (replicas.empty() && !all.empty()) {
      found.awaits_runs = true;
      found.withhold({kMean},
                     {"the stored trials judged the fall back by the whole lattice, whose thermal "
                      "noise can hide the seed. New replicas follow the seed itself.",
                      {fmt::format("--replicas {}", std::min(2 * record.finished(), kMaxRuns))}});
    } else if (found.mean == 0 && record.point().precision > 0) {
      found.withhold({kMean}, {"no trial decayed, so there is no relative precision to reach. "
                               "More replicas tighten the bound.",
                               {fmt::format("--precision none --replicas {}",
                                            std::min(10 * record.finished(), kMaxRuns))}});
    }
    return found;
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    const RunSettings& settings = record.settings();
    const std::int64_t seed = settings.geometry().seed_count();
    if (seed == 0) {
      return {
          {"the lattice has no seed droplet: all of its free sites are in the metastable "
           "state. Put some in a state that the field favours."}};
    }
    if (seed > settings.options.get<CommittorSettings>().basin) return {};
    return {
        {"the lattice starts within the given basin, so p is the probability that it leaves "
         "the basin in the first sweep and never returns.",
         {"--committor-basin auto"}}};
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<CommittorTrials>("committor/trials", "committor").build();
  }

  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> runs) const override {
    const double mean = estimate_committor(settings, results_of<CommittorTrials>(runs)).mean;
    if (!(mean > 0)) return {.answers = false};
    return {.mean = mean, .spread = std::sqrt((1 - mean) / mean / multispin::kLanes)};
  }
};

}  // namespace
}  // namespace committor

const Method& committor_method() {
  static const committor::CommittorMethod method;
  return method;
}

}  // namespace pottsnuc
