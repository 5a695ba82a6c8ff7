#include "methods/ensemble/population.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace pottsnuc::ensemble {

Population::WithoutSeed::WithoutSeed(const RunSettings& settings, const Bins& bins) {
  if (!settings.has_seed_droplet()) return;
  constexpr int kSweeps = 64;
  const Geometry geometry = settings.geometry();
  multispin::Lattices lattices(settings.model, geometry);
  lattices.start(derive_key(run_key(Seed{}, settings.model, 0), Purpose::ensemble, 1));
  lattices.load(multispin::LaneSet::all(), geometry.lattice_without_seed());
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    lattices.sweep();
    LaneBins found;
    bins.assign(lattices, found);
    std::ranges::nth_element(found, found.begin() + kLanes / 2);
    medians.push_back(found[kLanes / 2]);
  }
  int decays = 0;
  for (const std::uint64_t word : lattices.changed_at_least(settings.decayed_count()).words) {
    decays += std::popcount(word);
  }
  is_metastable = decays < kLanes / 4;
}

Population::Population(const RunSettings& settings)
    : field_varies_(field_varies(settings.model)),
      bins_(settings),
      without_seed_(settings, bins_),
      lattices_(splits_within_sweeps(settings) ? make_splitting_lattices(settings, bins_)
                                               : make_multispin_lattices(settings, bins_)) {}

void Population::start(StreamKey key) {
  const StreamKey own = derive_key(key, Purpose::ensemble);
  lattices_->start(derive_key(own, Purpose::ensemble, 1));
  state_ = State();
  state_.key = own;
  state_.allocation = Allocation(bins_);
  LaneBins bins;
  lattices_->assign(bins);
  state_.walkers.bins.assign(bins.begin(), bins.end());
  if (!without_seed_.medians.empty()) state_.walkers.seeded.assign(kLanes, 1);
}

Flux Population::sweep() {
  lattices_->sweep(state_.walkers);
  ++state_.time;
  Flux flux = remove_decayed();
  if (is_extinct()) return flux;
  if (state_.time - state_.last_resampling >= state_.interval) resample();
  if (!without_seed_.medians.empty()) follow_seeds(flux);
  return flux;
}

void Population::follow_seeds(Flux& flux) {
  Walkers& walkers = state_.walkers;
  const std::vector<Bin>& medians = without_seed_.medians;
  const int basin = medians[std::min<std::size_t>(state_.time, medians.size()) - 1];
  const bool has_new_bins = state_.last_resampling == state_.time;
  const double scale = flux.left / state_.total_weight;
  for (int lane = 0; lane < kLanes; ++lane) {
    if (walkers.seeded[lane] == 0) continue;
    if (walkers.weights[lane] == 0 || (has_new_bins && walkers.bins[lane] <= basin)) {
      walkers.seeded[lane] = 0;
    }
    (walkers.seeded[lane] != 0 ? flux.seeded : flux.dissolved) += scale * walkers.weights[lane];
  }
  // The last seeds can change ⟨t⟩ by no more than their share, but their decays would hide those of
  // the other lattices for a long time.
  constexpr double kNegligibleSeeds = 1e-5;
  if (flux.seeded == 0 || flux.seeded > kNegligibleSeeds * flux.left) return;
  for (int lane = 0; lane < kLanes; ++lane) {
    if (std::exchange(walkers.seeded[lane], 0) != 0) walkers.weights[lane] = 0;
  }
  state_.total_weight = std::accumulate(walkers.weights.begin(), walkers.weights.end(), 0.0);
}

Flux Population::remove_decayed() {
  Walkers& walkers = state_.walkers;
  const multispin::LaneSet decayed = lattices_->decayed();
  Flux flux;
  for (int word = 0; word < multispin::Plane::kWords; ++word) {
    for (std::uint64_t bits = decayed.words[word]; bits != 0; bits &= bits - 1) {
      const int lane = 64 * word + std::countr_zero(bits);
      const double weight = std::exchange(walkers.weights[lane], 0);
      state_.allocation.add_move(walkers.bins[lane], bins_.count(), weight);
      flux.hazard += weight;
      flux.grown += weight * walkers.seeded[lane];
      flux.transit += weight * (state_.time - walkers.basin_times[lane]);
    }
  }
  const double before = state_.total_weight;
  // Subtraction would lose precision when most of the weight decays.
  state_.total_weight = flux.hazard < before / 8
                            ? before - flux.hazard
                            : std::accumulate(walkers.weights.begin(), walkers.weights.end(), 0.0);
  return {.hazard = std::min(flux.hazard / before, 1.0),
          .transit = flux.transit / before,
          .grown = flux.grown / before,
          .left = state_.total_weight / before};
}

Population::Shares Population::move_to_new_bins() {
  Walkers& walkers = state_.walkers;
  LaneBins bins;
  lattices_->assign(bins);

  // The weights are scaled to a sum of 1, so that they do not underflow as the survival falls.
  const double scale = 1 / state_.total_weight;
  for (double& weight : walkers.weights) weight *= scale;
  Shares shares{};
  for (int lane = 0; lane < kLanes; ++lane) {
    shares[bins[lane]] += walkers.weights[lane];
    state_.allocation.add_move(walkers.bins[lane], bins[lane], walkers.weights[lane]);
  }
  state_.total_weight = std::accumulate(shares.begin(), shares.begin() + bins_.count(), 0.0);

  const int basin = state_.basin;
  const std::int32_t now = state_.time;
  std::int32_t* const basin_times = walkers.basin_times.data();
  const Bin* const earlier = walkers.bins.data();
  int excited = 0;
  for (int lane = 0; lane < kLanes; ++lane) {
    basin_times[lane] =
        (bins[lane] - basin) * (earlier[lane] - basin) <= 0 ? now : basin_times[lane];
    excited += static_cast<int>(bins[lane] > basin);
  }
  std::ranges::copy(bins, walkers.bins.begin());
  state_.recent_excited += excited;
  for (int bin = state_.highest_bin + 1; bin < bins_.count(); ++bin) {
    if (shares[bin] == 0) continue;
    state_.highest_bin = bin;
    state_.time_of_highest_bin = now;
  }
  return shares;
}

void Population::resample() {
  const Shares shares = move_to_new_bins();
  // Lingering changes slowly, so there is no need to look every time.
  if (state_.lingering.is_watching() && state_.resamplings % 4 == 0) {
    state_.lingering.observe(state_.walkers, state_.time);
  }
  // The moving average covers the last tenth of the run. A varying field changes the shares by
  // orders of magnitude in less than that.
  constexpr double kQuickBlend = 0.5;
  const double blend = std::min(1.0, 10.0 * state_.interval / state_.time);
  state_.allocation.update(shares, field_varies_ ? std::max(blend, kQuickBlend) : blend);
  const auto importances = state_.allocation.importances();
  const double total_importance =
      std::inner_product(importances.begin(), importances.end(), shares.begin(), 0.0);
  SplitMix random(derive_key(state_.key, Purpose::ensemble, 0, state_.resamplings).low);
  // The fate of the seed is decided in a short time, and needs as many walkers as there can be.
  constexpr int kLanesForSeed = 3 * kLanes / 4;
  const bool holds_seed = std::ranges::count(state_.walkers.seeded, 1) > 0;
  const int lanes = std::max(lattices_->lanes_to_fill(), holds_seed ? kLanesForSeed : 0);
  const auto copies =
      resampler_.resample(state_.walkers, importances, total_importance, random, lanes);
  lattices_->copy(copies);

  state_.last_resampling = state_.time;
  ++state_.resamplings;
  state_.recent_copies += std::ssize(copies);
}

void Population::adapt(double transit_time) {
  state_.allocation.learn();
  if (lattices_->lanes_to_fill() < kLanes) return;
  // Resampling costs about as much as a sweep, and is worth that when its copies are a seventh to a
  // quarter of the walkers above the basin. Those in the basin must not count: a long interval
  // draws walkers there, which would then lengthen it further.
  const std::int64_t copies = std::exchange(state_.recent_copies, 0);
  const std::int64_t excited = std::exchange(state_.recent_excited, 0);
  std::int32_t& interval = state_.interval;
  const std::int32_t longer = interval + (interval + 1) / 2;
  if (7 * copies < excited && longer < transit_time / 64) interval = longer;
  if (4 * copies > excited) interval -= (interval + 1) / 3;
}

void Population::serialize(Encoder& encoder) const { encoder(state_, *lattices_); }

void Population::serialize(Decoder& decoder) {
  decoder(state_, *lattices_);
  const bool fits = state_.walkers.fits(bins_) && state_.time >= 0 && state_.highest_bin >= 0 &&
                    state_.allocation.fits(bins_) && state_.lingering.fits(bins_);
  if (!fits) throw DecodeError("the ensemble's checkpoint does not fit its point");
}

}  // namespace pottsnuc::ensemble
