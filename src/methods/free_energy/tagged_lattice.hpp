// A lattice on which one cluster is tagged, and the single-site moves that change it.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "model/generators.hpp"
#include "model/geometry.hpp"
#include "model/site_rule.hpp"

namespace pottsnuc::free_energy {

/// At most one cluster is tagged. All other sites are called the background.
///
/// The tagged cluster grows by taking a neighbouring site from the metastable state, and shrinks by
/// giving one back. It never splits and never merges with another cluster. These moves and the
/// updates of the background still connect all lattices, because any cluster can be taken apart one
/// site at a time without splitting it. No move takes the tagged cluster past limit() sites, or
/// another past background_limit().
class TaggedLattice {
 public:
  static constexpr int kNeighbours = 6;  ///< at most

  /// What a checkpoint needs.
  struct Contents {
    std::vector<State> states;           ///< only those of the free sites have a meaning
    std::vector<std::uint32_t> cluster;  ///< the tagged sites
  };

  TaggedLattice(const Parameters& model, const Geometry& geometry);

  /// Puts every free site in the metastable state.
  void clear();
  /// Throws DecodeError if the cluster does not fit the lattice.
  void load(const Contents& contents);
  [[nodiscard]] Contents contents() const;
  /// Puts the lists of moves in the order that load() gives them, so that a run continues in the
  /// same way with or without a checkpoint here.
  void sort_moves();

  void set_limits(std::size_t tagged, std::size_t background) {
    limit_ = tagged;
    background_limit_ = background;
  }
  [[nodiscard]] std::size_t background_limit() const { return background_limit_; }
  [[nodiscard]] std::size_t limit() const { return limit_; }
  /// The size of the tagged cluster, or 0 if there is none.
  [[nodiscard]] std::size_t size() const { return cluster_.size(); }

  /// The number of free sites that are in a stable state and not tagged.
  [[nodiscard]] std::int64_t stable_sites() const;

  /// The total rate of the moves that add a site, or that remove one. Each move has its heat-bath
  /// rate at zero field. The second rate includes the moves that shrink() refuses. From 0 sites to
  /// 1, and back, the rates are those of a Metropolis step, and the first is an upper bound.
  [[nodiscard]] double growth_rate() const;
  [[nodiscard]] double shrink_rate() const;
  /// The ratio of the Boltzmann weights of n + 1 and n sites that these rates leave out. For n = 0
  /// it is per free site.
  [[nodiscard]] double omitted_factor(std::size_t n) const {
    return n == 0 ? field_factor_ * creation_factor_ : field_factor_;
  }

  /// Each makes the move in which `position` falls when the rates are laid end to end, and tells
  /// whether the move was allowed.
  bool grow(double position, SplitMix& random);
  bool shrink(double position);

  /// Heat-bath updates of background sites, anywhere or within three steps of the tagged cluster.
  void update_anywhere(std::int64_t count, SplitMix& random);
  void update_near_cluster(std::int64_t count, SplitMix& random);

  /// A Metropolis step that removes the tag, or gives it to a cluster of the background. It is the
  /// quick way to a cluster that seldom dissolves, such as one that wets a pinned wall. odds[n] is
  /// the weight of an untagged lattice over that of the same lattice with n tagged sites.
  /// Clusters too large to have an entry are left as they are.
  void toggle_tag(std::span<const double> odds, SplitMix& random);

 private:
  /// A cell holds a state in its low byte, and these flags.
  using Cell = std::uint16_t;
  static constexpr Cell kTagged = 0x100, kFixed = 0x200, kVisited = 0x400;

  /// A move's class is its direction and the number of like bonds that the site has in the
  /// cluster's state, less the number that it has in the metastable state.
  static constexpr int kFirstShrinkClass = 2 * kNeighbours + 1, kNoMove = 2 * kFirstShrinkClass;

  struct Site {
    std::array<std::uint32_t, kNeighbours> neighbours{};  ///< on a square, in order around it
    std::uint32_t move_index = 0;                         ///< its place in moves_[move_class]
    std::uint32_t cluster_index = 0;                      ///< its place in cluster_
    std::uint8_t move_class = kNoMove;
    std::int8_t reference_gain = 0;  ///< bond_gain() when all free sites are metastable; at most 0
  };

  struct Surroundings {
    int bond_gain = 0;
    bool touches_tagged = false;
    bool touches_untagged = false;  ///< a free site in the cluster's state that is not tagged
  };

  [[nodiscard]] std::span<const std::uint32_t> neighbours_of(std::uint32_t site) const {
    return std::span(sites_[site].neighbours).first(neighbours_);
  }
  [[nodiscard]] double acceptance(int gain) const { return acceptance_[gain + 2 * kNeighbours]; }
  [[nodiscard]] bool is_stable(Cell cell) const;
  [[nodiscard]] Surroundings surroundings(std::uint32_t site) const;
  [[nodiscard]] double total_rate(int first_class) const;
  [[nodiscard]] std::uint32_t move_at(int first_class, double position) const;
  [[nodiscard]] std::uint32_t draw_creation_site(SplitMix& random) const;
  [[nodiscard]] double creation_share(std::span<const std::uint32_t> sites) const;
  [[nodiscard]] bool linked_around(std::uint32_t site) const;

  void prepare_creation(const Geometry& geometry);
  void classify(std::uint32_t site);
  void classify_around(std::uint32_t site);
  void forget_moves();
  void tag(std::span<const std::uint32_t> sites);
  void add(std::uint32_t site);
  bool create(SplitMix& random);
  bool stays_connected(std::uint32_t removed);
  void update(std::uint32_t site, std::uint64_t word);
  /// Collects in found_ the connected sites whose cell equals that of `start`. It gives up and
  /// returns false once there are more than `most`, so its cost does not depend on the lattice.
  bool flood(std::uint32_t start, std::size_t most);

  int neighbours_;
  bool is_square_;
  State metastable_;
  int stable_states_;  ///< how many there are
  SiteRule heat_bath_;
  std::uint64_t no_flip_threshold_;  ///< from this draw on, a quiet metastable site stays
  double field_factor_;
  double creation_factor_ = 0;
  std::array<double, kNoMove> rates_{};
  std::array<double, 4 * kNeighbours + 1> acceptance_{};  ///< min(1, exp(2K·gain))
  std::vector<std::uint32_t> free_sites_;
  std::vector<double> creation_cdf_;  ///< cumulative probabilities, by site

  std::vector<Site> sites_;  ///< one extra site stands for every missing neighbour
  std::vector<Cell> cells_;
  std::size_t limit_ = 1;
  std::size_t background_limit_ = 1;
  State cluster_state_ = 0;
  std::vector<std::uint32_t> cluster_;
  std::array<std::vector<std::uint32_t>, kNoMove> moves_;
  std::vector<std::uint32_t> found_;
};

}  // namespace pottsnuc::free_energy
