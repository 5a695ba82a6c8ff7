// The lattices that one replica of method hysteresis follows together.
#pragma once

#include <memory>
#include <span>

#include "sampling/settings.hpp"

namespace pottsnuc::hysteresis {

/// The first half start with every free site in state 1, and the others in state 2.
class LoopLattices {
 public:
  virtual ~LoopLattices() = default;

  [[nodiscard]] virtual int count() const = 0;
  /// The modelled cost of one sweep of them all, in nominal nanoseconds.
  [[nodiscard]] virtual double sweep_work() const = 0;

  virtual void start(StreamKey key) = 0;
  /// Makes a sweep, and gives each lattice's number of free sites outside the field's state.
  virtual std::span<const std::uint32_t> sweep() = 0;

  virtual Bytes save() = 0;
  /// Throws DecodeError if the bytes do not fit the settings.
  virtual void restore(StreamKey key, ByteView saved) = 0;
};

/// Whether the lattices are the lanes of the multispin kernel. Otherwise there are
/// kSeparateLattices, each on the kernel that the settings name.
bool uses_multispin(const RunSettings& settings);
inline constexpr int kSeparateLattices = 16;

std::unique_ptr<LoopLattices> make_loop_lattices(const RunSettings& settings);

}  // namespace pottsnuc::hysteresis
