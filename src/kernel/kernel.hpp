// The interface of the kernels, which advance a lattice by sweeps, and the choice among them.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "kernel/sparse_lattice.hpp"
#include "model/geometry.hpp"
#include "model/stream_key.hpp"

namespace pottsnuc {

enum class KernelKind : std::uint8_t { fast, reference, dense, general };
enum class Generator : std::uint8_t { counter, lcg16807 };

/// A closed range for the number of free sites in the initial state.
struct Window {
  std::int64_t low = 0;
  std::int64_t high = std::numeric_limits<std::int64_t>::max();

  [[nodiscard]] bool contains(std::int64_t count) const { return low <= count && count <= high; }
};

/// Advances one lattice by whole sweeps, and can be reused for any number of runs.
///
/// The key, the sweep number and the lattice are the whole state of a run. The trajectory does not
/// depend on how it is divided into calls, on a save and load in between, or on the CPU.
class Kernel {
 public:
  Kernel(const Parameters& model, const Layout& layout) : model_(model), geometry_(model, layout) {}
  virtual ~Kernel() = default;

  /// Begins a run at sweep 0, from Geometry::initial_lattice().
  void start(StreamKey key);
  /// Continues a run from `lattice`, which has an entry for every site. The entries of pinned sites
  /// and vacancies are ignored, because the geometry fixes them.
  virtual void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) = 0;
  /// Like load(), given only the sites outside the initial state. They must fit the model.
  virtual void load_sparse(StreamKey key, std::int64_t sweep, std::span<const Segment> segments);

  /// Makes at least one sweep, and stops after sweep `last` or after the first sweep that ends
  /// with remaining() outside `window`. Requires last > sweep().
  virtual void advance(std::int64_t last, Window window) = 0;

  /// Takes the temperature, the field and its waveform from `changed` for all later sweeps. The
  /// metastable state stays what it was. Returns false if this kernel cannot do that.
  virtual bool change_conditions(const Parameters& /*changed*/) { return false; }

  [[nodiscard]] virtual std::int64_t sweep() const = 0;
  /// A number of coming sweeps that are known to change nothing, and take no time.
  [[nodiscard]] virtual std::int64_t idle_sweeps() const { return 0; }
  /// The number of free sites in the initial (metastable) state.
  [[nodiscard]] virtual std::int64_t remaining() const = 0;
  /// The number of free sites in each state. The span is valid until the kernel changes.
  virtual std::span<const std::int64_t> counts() = 0;
  /// The state of every site, or kVacancy. The span is valid until the kernel changes.
  virtual std::span<const State> lattice() = 0;
  /// Overwrites `sparse` with the free sites that are outside the initial state.
  virtual void find_segments(SparseLattice& sparse);

  [[nodiscard]] const Geometry& geometry() const { return geometry_; }

 protected:
  [[nodiscard]] const Parameters& model() const { return model_; }

 private:
  Parameters model_;
  Geometry geometry_;
};

/// Why no kernel of this kind supports the combination, and what to choose instead. It is empty if
/// one does. This function and the next two read the table in kernel/registry.cpp.
std::optional<std::string> why_unsupported(const Parameters& model, KernelKind kind,
                                           Generator generator, const Layout& layout = {});

/// Throws std::invalid_argument, with the text of why_unsupported(), if there is no such kernel.
std::unique_ptr<Kernel> make_kernel(const Parameters& model, KernelKind kind, Generator generator,
                                    const Layout& layout = {});

/// The versioned name of the way in which that kernel turns a key into a trajectory. Campaign files
/// record it. It is empty if there is no such kernel.
std::string_view stream_name(const Parameters& model, KernelKind kind, Generator generator,
                             const Layout& layout = {});

}  // namespace pottsnuc
