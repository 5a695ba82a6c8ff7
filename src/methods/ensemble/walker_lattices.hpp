// The lattices of an ensemble's walkers.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "methods/ensemble/walkers.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc::ensemble {

/// One lattice for each lane of Walkers.
class WalkerLattices {
 public:
  virtual ~WalkerLattices() = default;

  /// The lanes that resampling should fill. If they are fewer than kLanes, sweep() splits walkers
  /// into the others, and must be followed by a resampling.
  [[nodiscard]] virtual int lanes_to_fill() const = 0;

  virtual void start(StreamKey key) = 0;
  virtual void sweep(Walkers& walkers) = 0;
  /// The lanes that have reached the threshold. Idle ones may be among them.
  [[nodiscard]] virtual multispin::LaneSet decayed() const = 0;
  virtual void assign(LaneBins& bins) = 0;
  /// Follows a resampling.
  virtual void copy(std::span<const multispin::LaneCopy> copies) = 0;
  /// Since start(), in nominal nanoseconds, with the resamplings.
  [[nodiscard]] virtual double work() const = 0;

  virtual void serialize(Encoder& encoder) const = 0;
  /// Throws DecodeError if the data do not fit the settings.
  virtual void serialize(Decoder& decoder) = 0;
};

/// All lanes advance together on the multispin kernel. `bins` must outlive the result.
std::unique_ptr<WalkerLattices> make_multispin_lattices(const RunSettings& settings,
                                                        const Bins& bins);

/// Each lane advances by itself, and is split at single flips. A sweep costs far more, but rare
/// sweeps that add several sites are sampled. `bins` must count all changed sites.
std::unique_ptr<WalkerLattices> make_splitting_lattices(const RunSettings& settings,
                                                        const Bins& bins);

}  // namespace pottsnuc::ensemble
