// The multispin kernel, which advances kLanes lattices of one model at once.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kernel/multispin/routines.hpp"
#include "model/stream_key.hpp"

namespace pottsnuc::multispin {

/// The most sites. One set of lattices then takes 8 MiB at q = 2 and 64 MiB at q > 16.
inline constexpr std::int64_t kMostSites = 65'536;

/// What keeps the model from this kernel, in words that follow the name of a method.
std::optional<std::string> why_unsupported(const Parameters& model);

/// The memory that a Lattices needs, with the two copies that a checkpoint makes.
double bytes_needed(const Parameters& model);

/// A set of kLanes lattices with the same model and geometry.
///
/// Each lane follows the model's dynamics exactly, and a key gives the same trajectories on every
/// CPU. But the lanes are not independent: they share random words and, in random order, the
/// sequence of sites. So errors must come from the spread between runs with different keys, never
/// from the spread between lanes.
class Lattices {
 public:
  /// Needs a model that is supported.
  Lattices(const Parameters& model, const Geometry& geometry);

  /// Begins the random stream of `key`, with the geometry's initial lattice in every lane.
  void start(StreamKey key);
  /// Puts a lattice into some lanes. It has one state for each site, but only those of the free
  /// sites are used. This costs about as much as one sweep, however many lanes there are.
  void load(const LaneSet& lanes, std::span<const State> lattice);
  [[nodiscard]] std::vector<State> lattice(int lane) const;

  /// Makes the next sweep since start(), in the field of that sweep.
  void sweep();

  /// The lanes in which a site is in `state`.
  [[nodiscard]] LaneSet in_state(std::size_t site, State state) const {
    const unsigned code = tables_.recode(state);
    LaneSet lanes = LaneSet::all();
    for (int digit = 0; digit < tables_.planes; ++digit) {
      const Plane& plane = planes_[site * tables_.planes + digit];
      lanes &= (code >> digit & 1U) != 0 ? plane : ~plane;
    }
    return lanes;
  }
  /// For each lane, counts the free sites outside the metastable state.
  void count_changed(LaneCounts& counts) const;
  /// For each lane, counts the free sites outside the field's state.
  void count_outside_field(LaneCounts& counts) const;
  /// The lanes in which count_changed() would be at least `count`. This is faster.
  [[nodiscard]] LaneSet changed_at_least(std::int64_t count) const;
  /// Counts only those of the sites that have at least `like` neighbours in their own state, for
  /// `like` from 0 to one less than all.
  void count_clustered(int like, LaneCounts& counts);

  /// Makes up to kLanes copies of lattices, in the order given. This costs about as much as one
  /// sweep, so callers should collect their copies.
  void copy(std::span<const LaneCopy> copies);

  /// In random order, lanes that hold the same droplet in the same place evolve alike, because they
  /// update the same sites. This translates the lattices of a random half of the lanes, which
  /// separates them. It does nothing unless the dynamics are invariant under translation: in random
  /// order, with every site free and no open boundary.
  void translate_at_random();

  /// The lattices and the position in the random stream.
  [[nodiscard]] std::vector<std::uint64_t> save() const;
  /// Continues from what save() returned. Returns false if the words do not fit.
  [[nodiscard]] bool restore(std::span<const std::uint64_t> words);

 private:
  void write(std::size_t site, const LaneSet& lanes, State state);

  Geometry geometry_;
  Tables tables_;
  Routines routines_;
  /// The sites in order, then the site that stands for missing neighbours, then padding.
  std::vector<Plane> planes_;
  SplitMix random_;
  std::int64_t sweep_ = 0;
};

}  // namespace pottsnuc::multispin
