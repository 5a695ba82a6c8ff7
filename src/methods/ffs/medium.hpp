#pragma once

#include <cstdint>
#include <memory>

#include "kernel/kernel.hpp"
#include "methods/ffs/configuration.hpp"
#include "methods/ffs/problem.hpp"

namespace pottsnuc::ffs {

/// The metastable phase in which droplets form: how its lattices begin, are stored and decay, and
/// which of their sites have left it. It makes every change to its kernel.
class Medium {
 public:
  virtual ~Medium() = default;

  /// Loads a lattice such as a direct run begins with.
  virtual void load_initial(StreamKey key, std::int64_t sweep) = 0;
  /// Throws DecodeError if the lattice does not fit the model.
  virtual void load(StreamKey key, std::int64_t sweep, const StoredLattice& lattice) = 0;
  virtual StoredLattice store() = 0;

  /// Makes at least one sweep, and stops after one that may have ended in the basin, or at `target`
  /// or above. Gives false if sweep `last` came first.
  virtual bool advance(std::int64_t last, const Basin& basin, Level target) = 0;

  /// Whether the last sweep has met the threshold.
  [[nodiscard]] virtual bool decayed() const = 0;
  /// The sites that have left the phase, of which droplets consist. Valid until the next change.
  virtual const SparseLattice& segments() = 0;
  /// Their number.
  virtual std::int64_t spins() = 0;
};

/// Every site starts in the initial state, and has left the phase when it is in another.
std::unique_ptr<Medium> make_ordered_medium(const Problem& problem, Kernel& kernel);

/// Sites start at random. One has left the phase when it or a neighbour is quiet.
std::unique_ptr<Medium> make_disordered_medium(const RunSettings& settings, const Problem& problem,
                                               Kernel& kernel);

}  // namespace pottsnuc::ffs
