#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string_view>

#include "kernel/sparse_lattice.hpp"
#include "model/lattice.hpp"
#include "model/stream_key.hpp"

namespace pottsnuc {

enum class KernelKind : std::uint8_t { fast, reference, dense };
enum class Generator : std::uint8_t { counter, lcg16807 };

/// A closed range for the number of sites in the initial state.
struct Window {
  std::int64_t low = 0;
  std::int64_t high = std::numeric_limits<std::int64_t>::max();

  [[nodiscard]] bool contains(std::int64_t count) const { return low <= count && count <= high; }
};

/// Advances one lattice by whole sweeps, and can be reused for any number of runs.
///
/// The key, the sweep number and the lattice are the whole state: the trajectory does not depend
/// on how it is cut into calls, on a save and load in between, or on the CPU.
class Kernel {
 public:
  explicit Kernel(const Parameters& model) : model_(model) {}
  virtual ~Kernel() = default;

  /// Sweep 0, with every site in the initial state.
  virtual void start(StreamKey key) = 0;
  virtual void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) = 0;
  /// The same from the sites outside the initial state, which must fit the model.
  virtual void load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments);

  /// Makes at least one sweep, and stops after sweep `last` or after the first sweep that ends
  /// with remaining() outside `window`. Needs last > sweep().
  virtual void advance(std::int64_t last, Window window) = 0;

  [[nodiscard]] virtual std::int64_t sweep() const = 0;
  /// The number of sites in the initial state.
  [[nodiscard]] virtual std::int64_t remaining() const = 0;
  /// The number of sites in each state. Like lattice(), it is valid until the kernel changes.
  virtual std::span<const std::int64_t> counts() = 0;
  virtual std::span<const State> lattice() = 0;
  /// Overwrites `sparse` with the sites outside the initial state.
  virtual void find_segments(SparseLattice& sparse);

 protected:
  [[nodiscard]] const Parameters& model() const { return model_; }

 private:
  Parameters model_;
};

/// lcg16807 needs the reference kernel, and the dense kernel sequential order.
std::unique_ptr<Kernel> make_kernel(const Parameters& model, KernelKind kind, Generator generator);

/// Names, with a version, the way that kernel turns a key into a trajectory. Files record it.
std::string_view stream_name(Order order, KernelKind kind, Generator generator);

}  // namespace pottsnuc
