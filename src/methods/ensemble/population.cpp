#include "methods/ensemble/population.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace pottsnuc::ensemble {

Population::Population(const RunSettings& settings)
    : decayed_count_(settings.decayed_count()),
      lattices_(settings.model, settings.geometry()),
      bins_(settings),
      highest_basin_(settings.has_seed_droplet() ? bin_without_seed(settings) : kMostBins) {}

/// The median bin of lattices that start without the seed droplet. It is the same in all replicas.
int Population::bin_without_seed(const RunSettings& settings) {
  constexpr int kSweeps = 64;
  lattices_.start(derive_key(run_key(Seed{}, settings.model, 0), Purpose::ensemble, 1));
  lattices_.load(multispin::LaneSet::all(), settings.geometry().lattice_without_seed());
  for (int sweep = 0; sweep < kSweeps; ++sweep) lattices_.sweep();
  LaneBins bins;
  bins_.assign(lattices_, bins);
  std::ranges::sort(bins);
  return bins[kLanes / 2];
}

void Population::start(StreamKey key) {
  const StreamKey own = derive_key(key, Purpose::ensemble);
  lattices_.start(own);
  state_ = State();
  state_.key = own;
  state_.allocation = Allocation(bins_);
  LaneBins bins;
  bins_.assign(lattices_, bins);
  state_.walkers.bins.assign(bins.begin(), bins.end());
}

void Population::update_basin() {
  state_.basin = std::min(state_.allocation.basin(), highest_basin_);
}

Flux Population::sweep() {
  lattices_.sweep();
  ++state_.time;
  const Flux flux = remove_decayed();
  if (state_.time - state_.last_resampling >= state_.interval && !is_extinct()) resample();
  return flux;
}

Flux Population::remove_decayed() {
  Walkers& walkers = state_.walkers;
  const multispin::LaneSet decayed = lattices_.changed_at_least(decayed_count_);
  Flux flux;
  for (int word = 0; word < multispin::Plane::kWords; ++word) {
    for (std::uint64_t bits = decayed.words[word]; bits != 0; bits &= bits - 1) {
      const int lane = 64 * word + std::countr_zero(bits);
      const double weight = std::exchange(walkers.weights[lane], 0);
      state_.allocation.add_move(walkers.bins[lane], bins_.count(), weight);
      flux.hazard += weight;
      flux.transit += weight * (state_.time - walkers.basin_times[lane]);
    }
  }
  const double before = state_.total_weight;
  // Subtraction would lose precision when most of the weight decays.
  state_.total_weight = flux.hazard < before / 8
                            ? before - flux.hazard
                            : std::accumulate(walkers.weights.begin(), walkers.weights.end(), 0.0);
  return {std::min(flux.hazard / before, 1.0), flux.transit / before};
}

Population::Shares Population::move_to_new_bins() {
  Walkers& walkers = state_.walkers;
  LaneBins bins;
  bins_.assign(lattices_, bins);

  // The weights are scaled to a sum of 1, so that they do not underflow as the survival falls.
  const double scale = 1 / state_.total_weight;
  for (double& weight : walkers.weights) weight *= scale;
  Shares shares{};
  for (int lane = 0; lane < kLanes; ++lane) {
    shares[bins[lane]] += walkers.weights[lane];
    state_.allocation.add_move(walkers.bins[lane], bins[lane], walkers.weights[lane]);
  }
  state_.total_weight = std::accumulate(shares.begin(), shares.begin() + bins_.count(), 0.0);
  std::ranges::copy(bins, walkers.bins.begin());

  const int basin = state_.basin;
  const std::int32_t now = state_.time;
  std::int32_t* const basin_times = walkers.basin_times.data();
  int excited = 0;
  for (int lane = 0; lane < kLanes; ++lane) {
    basin_times[lane] = bins[lane] <= basin ? now : basin_times[lane];
    excited += static_cast<int>(bins[lane] > basin);
  }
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
  // The moving average covers the last tenth of the run.
  state_.allocation.update(shares, std::min(1.0, 10.0 * state_.interval / state_.time));
  const auto importances = state_.allocation.importances();
  const double total_importance =
      std::inner_product(importances.begin(), importances.end(), shares.begin(), 0.0);
  SplitMix random(derive_key(state_.key, Purpose::ensemble, 0, state_.resamplings).low);
  const auto copies = resampler_.resample(state_.walkers, importances, total_importance, random);
  lattices_.copy(copies);
  lattices_.translate_at_random();

  state_.last_resampling = state_.time;
  ++state_.resamplings;
  state_.recent_copies += std::ssize(copies);
}

void Population::adapt(double transit_time) {
  state_.allocation.learn();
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

void Population::serialize(Encoder& encoder) const { encoder(state_, lattices_.save()); }

void Population::serialize(Decoder& decoder) {
  std::vector<std::uint64_t> words;
  decoder(state_, words);
  const Walkers& walkers = state_.walkers;
  const bool fits = walkers.weights.size() == kLanes && walkers.bins.size() == kLanes &&
                    walkers.basin_times.size() == kLanes &&
                    std::ranges::max(walkers.bins) < bins_.count() && state_.highest_bin >= 0 &&
                    state_.allocation.fits(bins_) && lattices_.restore(words);
  if (!fits) throw DecodeError("the ensemble's checkpoint does not fit its point");
}

}  // namespace pottsnuc::ensemble
