// The random walk of the tagged cluster's size.
#pragma once

#include <cstdint>
#include <vector>

#include "methods/free_energy/curve.hpp"
#include "methods/free_energy/tagged_lattice.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc::free_energy {

/// A continuous-time Markov chain whose equilibrium weight is the Boltzmann weight times a bias
/// that depends only on the tagged cluster's size. At a fixed size the bias has no effect, so the
/// tallies hold for any bias. It is chosen so that the size diffuses freely (a flat histogram).
///
/// Each event is a move of the tagged cluster, chosen without rejection, or a round of updates of
/// the background. These rounds come at a constant rate, so they see the equilibrium distribution.
class SizeWalk {
 public:
  enum class Event : std::uint8_t { move, background, round_trip };

  /// The rate of the background's rounds. The bias makes the mean rate of all moves about 2.
  static constexpr double kBackgroundRate = 0.25;

  /// With `small_background`, the other clusters may have only half as many sites as the tagged
  /// one.
  SizeWalk(const Parameters& model, const Geometry& geometry, bool small_background);

  /// Starts from a metastable lattice, with no tallies and no bias.
  void start(std::uint64_t seed, std::size_t limit);
  /// Allows larger clusters, and keeps the lattice and the tallies.
  void raise_limit(std::size_t limit);
  /// Confines the cluster, which must be at the limit, between that and a higher one. tallies()
  /// then begins at the old limit. Such a walk cannot be saved.
  void climb_to(std::size_t limit, std::size_t background_limit);
  /// Sets the bias that would flatten the histogram according to the tallies so far.
  void adapt_bias();
  void clear_tallies();

  void sweep_background();
  /// Event::round_trip is returned when the size is back at 0 after it has reached the limit.
  Event step();

  [[nodiscard]] std::vector<SizeTally> tallies() const;
  /// Whether all sites are equivalent: there is no edge, vacancy or pinned site.
  [[nodiscard]] bool is_uniform() const { return uniform_; }
  [[nodiscard]] TaggedLattice& lattice() { return lattice_; }
  [[nodiscard]] const TaggedLattice& lattice() const { return lattice_; }

  [[nodiscard]] Bytes save() const;
  /// Throws DecodeError on bytes that save() did not give for this lattice.
  void restore(ByteView saved);

 private:
  /// The factors on the rates of the moves from one size.
  struct Bias {
    double growth = 1;
    double shrinkage = 1;

    void serialize(auto& archive) { archive(growth, shrinkage); }
  };

  void set_limit(std::size_t limit);
  void update_background();
  void compute_untag_odds();

  Parameters model_;
  std::int64_t free_count_;
  bool uniform_;
  bool small_background_;
  std::size_t floor_ = 0;  ///< the smallest size that is allowed
  TaggedLattice lattice_;
  SplitMix random_;
  std::vector<Bias> bias_;
  std::vector<double> untag_odds_;
  std::vector<SizeTally> tallies_;  ///< without TaggedLattice::omitted_factor()
  bool reached_limit_ = false;
};

}  // namespace pottsnuc::free_energy
