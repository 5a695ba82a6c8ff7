// The committor: the probability that the initial lattice decays before it falls back to the
// metastable state.
//
// One replica starts a trial in every lane of the multispin kernel, and runs until all of them have
// ended.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "sampling/sampler.hpp"

namespace pottsnuc {

struct CommittorSettings {
  static constexpr std::string_view kName = "committor";
  static constexpr std::int64_t kAutomaticBasin = -1;

  /// A trial has fallen back once at most this many free sites are outside the metastable state.
  /// With the automatic basin it has fallen back once its seed has vanished; see SeedTracker.
  std::int64_t basin = kAutomaticBasin;
  /// A trial that has not ended after this many sweeps is left undecided.
  std::int64_t sweeps = 100'000;

  bool operator==(const CommittorSettings&) const = default;
  void serialize(auto& archive) { archive(basin, sweeps); }
};

/// The result of one replica.
struct CommittorTrials {
  std::int64_t trials = 0;
  std::int64_t decayed = 0;
  std::int64_t undecided = 0;
  std::int64_t late_decays = 0;  ///< the trials that fell back, and decayed soon afterwards
  /// The value that was used. Stream committor-1 replaced the automatic basin by the median number
  /// of changed sites in the metastable state.
  std::int64_t basin = 0;
  bool basin_drifts = false;  ///< that median did not level off while it was measured
  bool starts_in_basin = false;
  std::int64_t groups = 1;  ///< the number of different sweeps at which the trials started

  void serialize(auto& archive) {
    archive(trials, decayed, undecided, late_decays, basin, basin_drifts, starts_in_basin, groups);
  }
  void columns(auto&& column) {
    column("trials", trials);
    column("decayed", decayed);
    column("undecided", undecided);
    column("late_decays", late_decays);
    column("basin", basin);
    column("basin_drifts", basin_drifts);
    column("starts_in_basin", starts_in_basin);
    column("groups", groups);
  }
};

/// Needs a size of at most multispin::kLargestSize.
std::unique_ptr<Sampler> make_committor_sampler(const RunSettings& settings);

}  // namespace pottsnuc
