// A metastable lattice, its kernel, and how far it has decayed.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "observe/disorder.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// A lattice in the form that is smallest for its kind of start. The other form is empty.
struct StoredLattice {
  SparseLattice segments{};     ///< from order, the free sites outside the metastable state
  std::vector<State> states{};  ///< from disorder, every site

  [[nodiscard]] std::size_t bytes() const {
    return segments.size() * sizeof(Segment) + states.size();
  }
  void serialize(auto& archive) { archive(segments, states); }
};

/// Hides the differences between the two kinds of start from the samplers:
///
/// |                 | From order                             | From disorder             |
/// |-----------------|----------------------------------------|---------------------------|
/// | initial lattice | Geometry::initial_lattice()            | random, by the run's key  |
/// | remaining()     | free sites in the metastable state     | unlike bonds              |
/// | droplet_sites() | free sites in any other state          | see OrderedSites          |
class Decay {
 public:
  explicit Decay(const RunSettings& settings);

  /// These three act like those of Kernel, but the window applies to this class's remaining().
  void start(StreamKey key);
  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice);
  void advance(std::int64_t last, Window window);

  /// Loads an initial lattice at any sweep. From disorder, each sweep has a different one.
  void restart(StreamKey key, std::int64_t sweep);
  /// See Kernel::change_conditions().
  bool change_conditions(const Parameters& changed) { return kernel_->change_conditions(changed); }

  StoredLattice store();
  /// Throws DecodeError if the lattice does not fit the model.
  void load_stored(StreamKey key, std::int64_t sweep, const StoredLattice& lattice);

  [[nodiscard]] bool from_disorder() const { return from_disorder_; }
  [[nodiscard]] const Geometry& geometry() const { return kernel_->geometry(); }
  [[nodiscard]] std::int64_t sweep() const { return kernel_->sweep(); }
  [[nodiscard]] std::int64_t idle_sweeps() const { return kernel_->idle_sweeps(); }
  std::span<const std::int64_t> counts() { return kernel_->counts(); }
  std::span<const State> lattice() { return kernel_->lattice(); }

  [[nodiscard]] std::int64_t remaining() const { return remaining_; }
  /// The largest possible remaining(): the number of free sites, or of bonds.
  [[nodiscard]] std::int64_t total() const { return total_; }
  /// The run has nucleated once a sweep ends with remaining() at most this.
  [[nodiscard]] std::int64_t nucleated_count() const { return nucleated_count_; }
  /// The most that can remain when all but `outside` free sites are in one stable state.
  [[nodiscard]] std::int64_t most_remaining(std::int64_t outside) const {
    return from_disorder_ ? 4 * outside : outside;
  }

  /// The sites that have left the metastable phase. They are valid until the lattice changes.
  const SparseLattice& droplet_sites();
  std::int64_t droplet_site_count();
  /// The state that a cluster must have to count as a droplet, if not every state will do.
  [[nodiscard]] std::optional<State> droplet_state() const;

  /// The stable state that holds the most sites. Ties go to the lowest.
  State leading_stable_state();
  /// The state that has taken over. From disorder it need not be one that the field favours.
  State winner();

 private:
  void after_change();

  Parameters model_;
  bool from_disorder_;
  std::unique_ptr<Kernel> kernel_;
  std::int64_t total_;
  std::int64_t nucleated_count_;
  std::int64_t remaining_ = 0;
  std::optional<OrderedSites> ordered_sites_;  ///< made at first use, since it holds two lattices
  SparseLattice droplet_sites_;
  bool droplet_sites_known_ = false;
};

}  // namespace pottsnuc
