// Walkers that are split within a sweep.
//
// Where a flip of probability p leads to a bin of lighter walkers, it is made with a higher
// probability s, by a copy that takes the share p/s of the weight. The total weight is kept
// exactly, and that of each outcome on average.

#include <algorithm>

#include "methods/ensemble/site_moves.hpp"
#include "methods/ensemble/walker_lattices.hpp"

namespace pottsnuc::ensemble {
namespace {

/// No flip is made more likely than this, so that a few walkers cannot take all the idle lanes.
constexpr double kLikeliestSplit = 0.25;
constexpr double kLightestWalker = 1e-280;

// Nominal nanoseconds.
constexpr double kQuietUpdateWork = 1.5;
constexpr double kRandomSiteWork = 2;
constexpr double kDisturbedUpdateWork = 14;
constexpr double kResamplingWork = 12'000;

class SplittingLattices final : public WalkerLattices {
 public:
  SplittingLattices(const RunSettings& settings, const Bins& bins)
      : model_(settings.model),
        geometry_(settings.geometry()),
        bins_(&bins),
        decayed_count_(settings.decayed_count()),
        metastable_(initial_state(model_)),
        free_sites_(geometry_.free_sites()),
        stride_(geometry_.site_count() + 1),
        moves_(model_),
        cells_(kLanes * stride_) {
    for (std::int64_t site = 0; site < geometry_.site_count(); ++site) {
      std::array<std::uint32_t, 4>& around = neighbours_.emplace_back();
      std::ranges::transform(geometry_.neighbours(site), around.begin(), [&](std::int64_t other) {
        return static_cast<std::uint32_t>(other == kNoSite ? stride_ - 1 : other);
      });
    }
    Surroundings quiet;
    quiet.fill(metastable_);
    quiet_visits_ =
        std::max(moves_.at(quiet).flip(),
                 std::min(2 / static_cast<double>(free_sites_.size()), kLikeliestSplit));
    skips_ = quiet_visits_ <= kLikeliestSplit;
    if (skips_) gaps_ = Geometric(quiet_visits_);
  }

  [[nodiscard]] int lanes_to_fill() const override { return kLanes / 4; }

  void start(StreamKey key) override {
    random_ = SplitMix(key.low);
    work_ = 0;
    load(0, geometry_.initial_lattice());
    for (int lane = 1; lane < kLanes; ++lane) copy_lane(0, lane);
  }

  void sweep(Walkers& walkers) override {
    idle_.clear();
    for (int lane = 0; lane < kLanes; ++lane) {
      if (walkers.weights[lane] > 0) {
        pending_.push_back({lane, 0});
      } else {
        idle_.push_back(lane);
      }
    }
    gap_ = gaps_(random_());
    while (!pending_.empty()) {
      const Position next = pending_.back();
      pending_.pop_back();
      finish_sweep(next, walkers);
    }
  }

  [[nodiscard]] multispin::LaneSet decayed() const override {
    multispin::LaneSet lanes;
    for (int lane = 0; lane < kLanes; ++lane) {
      if (changed_[lane] >= decayed_count_) lanes.set(lane);
    }
    return lanes;
  }
  void assign(LaneBins& bins) override {
    for (int lane = 0; lane < kLanes; ++lane) bins[lane] = bins_->of(changed_[lane]);
  }
  void copy(std::span<const multispin::LaneCopy> copies) override {
    for (const auto [from, to] : copies) copy_lane(from, to);
    work_ += kResamplingWork;
  }
  [[nodiscard]] double work() const override { return work_; }

  void serialize(Encoder& encoder) const override {
    std::vector<State> states(cells_.size());
    std::ranges::transform(cells_, states.begin(), &Cell::state);
    encoder(work_, random_.seed(), states);
  }
  void serialize(Decoder& decoder) override {
    std::uint64_t seed = 0;
    std::vector<State> states;
    decoder(work_, seed, states);
    if (states.size() != cells_.size()) {
      throw DecodeError("the ensemble's lattices have another size");
    }
    random_ = SplitMix(seed);
    for (int lane = 0; lane < kLanes; ++lane) {
      const auto lattice = std::span(states).subspan(lane * stride_, stride_ - 1);
      geometry_.restore_fixed_sites(lattice);
      const auto is_state = [&](std::uint32_t site) { return lattice[site] < model_.q; };
      if (!std::ranges::all_of(free_sites_, is_state)) {
        throw DecodeError("the ensemble's lattices are damaged");
      }
      load(lane, lattice);
    }
  }

 private:
  struct Cell {
    State state = kVacancy;
    /// How many of the site and its neighbours are not in the metastable state. At 0 it is *quiet*.
    std::uint8_t disturbance = 0;
  };
  /// A walker that has made this many updates of the present sweep.
  struct Position {
    int lane;
    std::int64_t updates;
  };

  Cell* cells_of(int lane) { return &cells_[lane * stride_]; }

  void load(int lane, std::span<const State> lattice) {
    Cell* const cells = cells_of(lane);
    for (std::size_t site = 0; site < lattice.size(); ++site) cells[site] = {lattice[site], 0};
    changed_[lane] = 0;
    for (const std::uint32_t site : free_sites_) {
      const auto others = std::ranges::count_if(surroundings(cells, site),
                                                [&](State state) { return state != metastable_; });
      cells[site].disturbance = static_cast<std::uint8_t>(others + (skips_ ? 0 : 1));
      changed_[lane] += cells[site].state != metastable_ ? 1 : 0;
    }
  }

  void copy_lane(int from, int to) {
    std::copy_n(cells_of(from), stride_, cells_of(to));
    changed_[to] = changed_[from];
  }

  [[nodiscard]] Surroundings surroundings(const Cell* cells, std::uint32_t site) const {
    const auto& [right, left, up, down] = neighbours_[site];
    return {cells[site].state, cells[right].state, cells[left].state, cells[up].state,
            cells[down].state};
  }

  void finish_sweep(Position at, Walkers& walkers) {
    const Cell* const cells = cells_of(at.lane);
    const std::uint32_t* const sites = free_sites_.data();
    const std::int64_t count = std::ssize(free_sites_);
    const bool in_random_order = model_.order == Order::random;
    work_ += static_cast<double>(count - at.updates) *
             (kQuietUpdateWork + (in_random_order ? kRandomSiteWork : 0));
    std::int64_t gap = gap_;
    for (std::int64_t made = at.updates; made < count; ++made) {
      const std::uint32_t site = sites[in_random_order ? uniform_below(random_(), count) : made];
      if (cells[site].disturbance > 0) {
        update({at.lane, made + 1}, site, 1, walkers);
      } else if (--gap < 0) {
        gap = gaps_(random_());
        update({at.lane, made + 1}, site, quiet_visits_, walkers);
      }
    }
    gap_ = gap;
  }

  /// Only the share `visits` of such updates come here, so their flips must be that much likelier.
  void update(Position at, std::uint32_t site, double visits, Walkers& walkers) {
    work_ += kDisturbedUpdateWork;
    const Surroundings around = surroundings(cells_of(at.lane), site);
    const SiteMoves& moves = moves_.at(around);
    const int step = around[0] == metastable_ ? 1 : -1;
    const double natural = moves.flip();
    const double raised =
        std::min({wanted_probability(at.lane, step, natural, walkers), visits, kLikeliestSplit});
    const bool splits = raised > 2 * natural && !idle_.empty();
    if (unit_interval(random_()) * visits < (splits ? raised : natural)) {
      int lane = at.lane;
      if (splits) {
        lane = idle_.back();
        idle_.pop_back();
        copy_lane(at.lane, lane);
        walkers.copy(at.lane, lane);
        walkers.weights[lane] *= natural / raised;
        walkers.weights[at.lane] -= walkers.weights[lane];
        pending_.push_back({lane, at.updates});
      }
      flip(lane, site, step > 0 ? moves.draw_other(model_.q, random_) : metastable_, step);
      if (!splits) return;
    }
    if (moves.swap() > 0 && unit_interval(random_()) < moves.swap()) {
      cells_of(at.lane)[site].state = moves.draw_other(model_.q, random_);
    }
  }

  /// The probability at which the copy would have the ideal weight of its bin.
  [[nodiscard]] double wanted_probability(int lane, int step, double natural,
                                          const Walkers& walkers) const {
    const double moving = walkers.weights[lane] * natural;
    if (moving < kLightestWalker) return 0;
    const double inverse = walkers.inverse_ideal_weights[bins_->of(changed_[lane] + step)];
    if (inverse > 0) return moving * inverse;
    // The bin is new, or lies beyond the threshold. A sweep explores only one such bin.
    constexpr double kExploring = 0.05;
    return walkers.inverse_ideal_weights[bins_->of(changed_[lane])] > 0 ? kExploring : 0;
  }

  void flip(int lane, std::uint32_t site, State state, int step) {
    Cell* const cells = cells_of(lane);
    cells[site].state = state;
    cells[site].disturbance += step;
    for (const std::uint32_t other : neighbours_[site]) cells[other].disturbance += step;
    changed_[lane] += step;
  }

  Parameters model_;
  Geometry geometry_;
  const Bins* bins_;
  std::int64_t decayed_count_;
  State metastable_;
  std::vector<std::uint32_t> free_sites_;
  /// The cells of one lane: its sites, and then a vacancy that stands for missing neighbours.
  std::int64_t stride_;
  std::vector<std::array<std::uint32_t, 4>> neighbours_;
  MoveCache moves_;
  /// The share of the updates of quiet sites at which a flip is considered, if `skips_`.
  double quiet_visits_;
  bool skips_;
  Geometric gaps_;

  std::vector<Cell> cells_;
  std::array<std::int32_t, kLanes> changed_{};
  SplitMix random_;
  double work_ = 0;

  // These last for one sweep.
  std::vector<Position> pending_;
  std::vector<int> idle_;
  std::int64_t gap_ = 0;  ///< the updates of quiet sites before the next one that is considered
};

}  // namespace

std::unique_ptr<WalkerLattices> make_splitting_lattices(const RunSettings& settings,
                                                        const Bins& bins) {
  return std::make_unique<SplittingLattices>(settings, bins);
}

}  // namespace pottsnuc::ensemble
