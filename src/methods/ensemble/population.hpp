// A weighted ensemble of lattices that have not decayed.
#pragma once

#include <cstdint>

#include "methods/ensemble/allocation.hpp"
#include "methods/ensemble/walkers.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc::ensemble {

/// The weight that decayed in one sweep, or the sum over several sweeps.
struct Flux {
  /// Its share of the weight that had survived until then.
  double hazard = 0;
  /// The sum over the decayed walkers of weight / surviving weight × sweeps since leaving the
  /// basin.
  double transit = 0;

  void add(const Flux& other) {
    hazard += other.hazard;
    transit += other.transit;
  }
  void serialize(auto& archive) { archive(hazard, transit); }
};

/// Advances the walkers sweep by sweep, removes those that decay, and resamples the rest every few
/// sweeps. Their weighted distribution is that of the lattices that have survived.
class Population {
 public:
  explicit Population(const RunSettings& settings);

  void start(StreamKey key);
  /// Moves the edge of the basin, from which transit times count, to the median walker.
  void update_basin();
  /// Needs !is_extinct().
  Flux sweep();
  /// Adapts the allocation and the resampling interval to what has been seen since the last call.
  /// `transit_time` is 0 until a walker has decayed.
  void adapt(double transit_time);

  [[nodiscard]] bool is_extinct() const { return state_.total_weight == 0; }
  [[nodiscard]] std::int64_t time() const { return state_.time; }
  [[nodiscard]] std::int64_t resamplings() const { return state_.resamplings; }
  /// When a walker last reached a bin above all earlier ones.
  [[nodiscard]] std::int64_t time_of_highest_bin() const { return state_.time_of_highest_bin; }

  void serialize(Encoder& encoder) const;
  /// Throws DecodeError if the data do not fit these settings.
  void serialize(Decoder& decoder);

 private:
  struct State {
    StreamKey key;
    Walkers walkers;
    Allocation allocation;
    double total_weight = 1;
    std::int32_t time = 0;
    std::int32_t interval = 1;
    std::int32_t last_resampling = 0;
    std::int32_t basin = 0;  ///< its highest bin
    std::int32_t highest_bin = 0;
    std::int32_t time_of_highest_bin = 0;
    std::int64_t resamplings = 0;
    // These two are sums over the resamplings since adapt().
    std::int64_t recent_excited = 0;  ///< lanes above the basin
    std::int64_t recent_copies = 0;

    void serialize(auto& archive) {
      archive(key, walkers, allocation, total_weight, time, interval, last_resampling, basin,
              highest_bin, time_of_highest_bin, resamplings, recent_excited, recent_copies);
    }
  };

  /// The share of the weight in each bin.
  using Shares = std::array<double, kMostBins>;

  int bin_without_seed(const RunSettings& settings);
  Flux remove_decayed();
  Shares move_to_new_bins();
  void resample();

  /// A lattice has decayed once this many free sites have left the metastable state.
  std::int64_t decayed_count_;
  multispin::Lattices lattices_;
  Bins bins_;
  /// Walkers that still hold a seed droplet must not count as being in the basin, even while they
  /// are the majority. Their long transit times then keep the burn-in going until they are gone.
  int highest_basin_;
  Resampler resampler_;
  State state_;
};

}  // namespace pottsnuc::ensemble
