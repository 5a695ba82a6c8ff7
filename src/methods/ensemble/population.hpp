// A weighted ensemble of lattices that have not decayed.
#pragma once

#include <cstdint>
#include <memory>

#include "methods/ensemble/allocation.hpp"
#include "methods/ensemble/lingering.hpp"
#include "methods/ensemble/walker_lattices.hpp"

namespace pottsnuc::ensemble {

/// What happened to the weight in one sweep, as shares of the weight that had survived until then,
/// or the sums over several sweeps.
struct Flux {
  /// The weight that decayed.
  double hazard = 0;
  /// The sum over the decayed walkers of weight × sweeps since leaving the basin.
  double transit = 0;
  double grown = 0;          ///< the part of the hazard in which a seed droplet had never dissolved
  double dissolved = 0;      ///< the weight whose seed droplet dissolved
  double seeded = 0;         ///< the weight that still holds its seed droplet afterwards
  double left = 1 - hazard;  ///< kept separately, since it can be far below the rounding of that

  void add(const Flux& other) {
    hazard += other.hazard;
    transit += other.transit;
    grown += other.grown;
  }
  void serialize(auto& archive) { archive(hazard, transit, grown); }
};

/// Advances the walkers sweep by sweep, removes those that decay, and resamples the rest every few
/// sweeps. Their weighted distribution is that of the lattices that have survived.
class Population {
 public:
  explicit Population(const RunSettings& settings);
  Population(const Population&) = delete;
  Population& operator=(const Population&) = delete;

  void start(StreamKey key);
  /// Moves the basin, from which transit times count, to the bin of the median walker.
  void update_basin() { state_.basin = state_.allocation.basin(); }
  /// Needs !is_extinct().
  Flux sweep();
  /// Adapts the allocation and the resampling interval to what has been seen since the last call.
  /// `transit_time` is 0 until a walker has decayed.
  void adapt(double transit_time);
  /// Begins lingering() anew, with the present time as the burn-in.
  void watch() { state_.lingering = Lingering(bins_.count(), state_.basin, state_.time); }

  [[nodiscard]] const Lingering& lingering() const { return state_.lingering; }
  [[nodiscard]] bool is_extinct() const { return state_.total_weight == 0; }
  [[nodiscard]] std::int64_t time() const { return state_.time; }
  [[nodiscard]] double work() const { return kStartWork + lattices_->work(); }
  /// When a walker last reached a bin above all earlier ones.
  [[nodiscard]] std::int64_t time_of_highest_bin() const { return state_.time_of_highest_bin; }
  /// Whether there is a seed droplet, and the lattice is metastable without it.
  [[nodiscard]] bool tells_fate_of_seed() const { return without_seed_.is_metastable; }

  void serialize(Encoder& encoder) const;
  /// Throws DecodeError if the data do not fit these settings.
  void serialize(Decoder& decoder);

 private:
  /// What starting a run and keeping its result cost, in nominal nanoseconds.
  static constexpr double kStartWork = 2e5;

  struct State {
    StreamKey key;
    Walkers walkers;
    Allocation allocation;
    Lingering lingering;
    double total_weight = 1;
    std::int32_t time = 0;
    std::int32_t interval = 1;
    std::int32_t last_resampling = 0;
    std::int32_t basin = 0;
    std::int32_t highest_bin = 0;
    std::int32_t time_of_highest_bin = 0;
    std::int64_t resamplings = 0;
    // These two are sums over the resamplings since adapt().
    std::int64_t recent_excited = 0;  ///< lanes above the basin
    std::int64_t recent_copies = 0;

    void serialize(auto& archive) {
      archive(key, walkers, allocation, lingering, total_weight, time, interval, last_resampling,
              basin, highest_bin, time_of_highest_bin, resamplings, recent_excited, recent_copies);
    }
  };

  /// What lattices do that start without the seed droplet. It is the same in all replicas.
  struct WithoutSeed {
    /// Their median bin after each of the first sweeps. A seed has dissolved once its walker is no
    /// higher. It is empty if there is no seed.
    std::vector<Bin> medians;
    bool is_metastable = false;

    WithoutSeed(const RunSettings& settings, const Bins& bins);
  };

  /// The share of the weight in each bin.
  using Shares = std::array<double, kMostBins>;

  Flux remove_decayed();
  void follow_seeds(Flux& flux);
  Shares move_to_new_bins();
  void resample();

  bool field_varies_;
  Bins bins_;
  WithoutSeed without_seed_;
  std::unique_ptr<WalkerLattices> lattices_;
  Resampler resampler_;
  State state_;
};

}  // namespace pottsnuc::ensemble
