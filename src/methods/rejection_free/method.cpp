// Method rejection-free: ⟨t⟩ on a cold lattice, by forward flux on the chain of single changes.

#include "methods/method.hpp"

#include <algorithm>
#include <cmath>

#include "methods/rejection_free/cycle_sampler.hpp"
#include "methods/rejection_free/jump_chain.hpp"
#include "points/refuse.hpp"
#include "sampling/committed_droplet.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc {

namespace rejection_free {
namespace {

using Replicas = std::span<const Replica>;

/// Within these limits, the droplets with a given number of unlike bonds are mostly compact. Beyond
/// them most are ragged, or small with spins of other states attached. The few compact ones then
/// carry the rate, and the replicas get a heavy tail.
void check_cold(const RunSettings& settings) {
  constexpr double kLeastBondEnergy = 4;
  constexpr double kMostIsolatedSpins = 0.5;
  const Parameters& model = settings.model;
  if (bond_energy(model) < kLeastBondEnergy) {
    refuse(
        "method rejection-free needs a cold lattice, with T/Tc up to {:.3g} at q = {}, and has "
        "{:g}; use method fastest",
        model.temperature * bond_energy(model) / kLeastBondEnergy, model.q, model.temperature);
  }
  const double least_field = std::max(1.5, 2 * portable_log(model.q - 1) - 3);
  if (std::abs(model.field) < least_field) {
    refuse(
        "method rejection-free needs |h| of at least {:.3g} at q = {}, and has h = {:g}; use "
        "method fastest",
        least_field, model.q, model.field);
  }
  if (const double spins = WorkModel(settings).isolated_spins(); spins > kMostIsolatedSpins) {
    refuse(
        "method rejection-free needs a lattice that is usually all in one state, and at size {} "
        "and h = {:g} "
        "about {:.2g} sites are not; choose a smaller size, or use method fastest",
        size_text(model), model.field, spins);
  }
}

/// A droplet that can wrap around the lattice has a second way over the barrier. It leads through
/// thin droplets, which the walkers hardly ever are.
bool has_room(const RunSettings& settings) {
  const Room room = room_for_droplet(settings);
  return room == Room::enough || room == Room::early_threshold;
}

/// The replicas taken together.
class Pooled {
 public:
  explicit Pooled(Replicas replicas) : replicas_(replicas) {
    for (const Replica& replica : replicas) {
      sum_.add(replica.cycles);
      variance_ += replica.variance / static_cast<double>(replicas.size());
    }
  }

  [[nodiscard]] const Cycles& sum() const { return sum_; }
  [[nodiscard]] bool has_time() const { return std::isfinite(sum_.dispersion()); }
  [[nodiscard]] double growth_share() const { return sum_.growth() / sum_.mean(); }

  // The relative standard deviations that one replica is likely to have. The stages' own noise is
  // only part of it, because the lattices at one level differ in their chances to grow.
  [[nodiscard]] double spread_of_wait() const { return 1.3 * std::sqrt(variance_); }
  [[nodiscard]] double spread_of_time() const {
    constexpr double kSpreadOfGrowth = 0.35;
    return std::hypot((1 - growth_share()) * spread_of_wait(), growth_share() * kSpreadOfGrowth);
  }

  /// The error is the jackknife's, averaged with the one that `likely_spread` gives.
  [[nodiscard]] Measured measure(double (Cycles::*quantity)() const, double likely_spread) const {
    constexpr double kLikelyDegrees = 4;
    const double value = (sum_.*quantity)();
    const auto count = static_cast<double>(replicas_.size());
    Moments without_one;
    for (const Replica& replica : replicas_) {
      Cycles rest = sum_;
      rest.add(replica.cycles, -1);
      if (rest.probability > 0) without_one.add((rest.*quantity)() / value);
    }
    const double scatter = without_one.result().dispersion;
    const double seen = std::isnan(scatter) ? 0 : std::pow((count - 1) * scatter, 2);
    const double degrees = count - 1 + kLikelyDegrees;
    const double variance = (seen + kLikelyDegrees * std::pow(likely_spread, 2) / count) / degrees;
    return {value, value * std::sqrt(variance) * student_factor(degrees)};
  }

 private:
  Replicas replicas_;
  Cycles sum_;
  double variance_ = 0;
};

Estimate estimate_from(const RunSettings& settings, Replicas replicas) {
  Estimate found{.decays = std::ssize(replicas)};
  if (replicas.empty()) return found;
  const Pooled pooled(replicas);
  if (!has_room(settings) || !pooled.has_time()) {
    found.withhold(
        {kMean, kDispersion, kRatio, kWait},
        has_room(settings)
            ? Advice{"the time is too long to compute, since it exceeds about 1e280 sweeps."}
            : use_larger_lattice("the droplet can wrap around the lattice.", settings));
    return found;
  }
  const auto set = [&](const Quantity& quantity, const Measured& measured) {
    found.set(quantity, measured.value, measured.error);
  };
  const double share = pooled.growth_share();
  const double of_wait = pooled.spread_of_wait();
  set(kMean, pooled.measure(&Cycles::mean, pooled.spread_of_time()));
  set(kDispersion, pooled.measure(&Cycles::dispersion, std::hypot(of_wait, share)));
  set(kRatio, pooled.measure(&Cycles::ratio, share * std::hypot(of_wait, 0.5)));
  found.set(kExtrapolated, 0);

  // The steady decay rate is the inverse of the wait, to within the length of a failed cycle.
  const Cycles& sum = pooled.sum();
  const double cycle = sum.failure_squares / sum.failure_time;
  if (!(sum.growth() + cycle < sum.mean() / 3)) {
    found.withhold({kWait}, {"growth takes too much of the time to leave one clear wait."});
    return found;
  }
  const Measured wait = pooled.measure(&Cycles::wait, of_wait);
  found.set(kWait, wait.value, std::hypot(wait.error, cycle));
  found.set(kGrowthShare, share);
  return found;
}

class RejectionFreeMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "rejection-free"; }
  [[nodiscard]] std::string_view summary() const override {
    return "the nucleation time on a cold lattice, by forward flux on single flips";
  }
  [[nodiscard]] std::vector<Setting> settings() const override { return {}; }

  void check(const RunSettings& settings) const override {
    // The walkers would all follow the sites where small droplets form most easily, which need not
    // be those with the lowest barrier.
    const Layout& layout = settings.layout;
    if (layout.boundary == Boundary::open || layout.has_grids() ||
        settings.start == Start::disordered) {
      refuse(
          "method rejection-free needs an ordered start on a lattice whose sites are all alike; "
          "choose boundary helical or periodic and leave out start, lattice and pinned, or use "
          "method fastest");
    }
    if (settings.kernel != KernelKind::fast || settings.generator != Generator::counter) {
      refuse(
          "method rejection-free needs no kernel and has its own generator, so it cannot use "
          "kernel {} with rng {}; leave both out, or use method direct",
          name_of(settings.kernel), name_of(settings.generator));
    }
    check_cold(settings);
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return make_cycle_sampler(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& /*settings*/) const override {
    return "rejection-free-1";
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& settings) const override {
    return JumpChain::bytes_needed(settings);
  }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    return estimate_from(record.settings(), record.results<Replica>(runs));
  }
  [[nodiscard]] std::int64_t first_runs() const override { return 7; }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    constexpr double kLongSeconds = 600;
    if (record.finished() > 0 || record.seconds() < kLongSeconds) return {};
    return {
        {"no replica has ended yet, and none may. Far below Tc, the corners of a droplet can flip "
         "back and "
         "forth too often for each step of its growth. Raise the temperature or the field, or drop "
         "the point.",
         {kDrop},
         true}};
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<Replica>("rejection_free/replicas", "rejection-free").build();
  }

  /// On a larger lattice the tree takes over 150 MB.
  [[nodiscard]] bool competes(const RunSettings& settings) const override {
    return site_count(settings.model) <= 1 << 20;
  }

  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> runs) const override {
    const auto replicas = results_of<Replica>(runs);
    const Pooled pooled(replicas);
    if (!pooled.has_time() || !has_room(settings)) return {.answers = false};
    return {.mean = pooled.sum().mean(),
            .spread = pooled.spread_of_time(),
            .fewest_runs = first_runs(),
            .growth_time = pooled.sum().growth()};
  }
};

}  // namespace
}  // namespace rejection_free

const Method& rejection_free_method() {
  static const rejection_free::RejectionFreeMethod method;
  return method;
}

}  // namespace pottsnuc
