// Walkers that are split within a sweep.
//
// Where a flip of probability p leads to a bin of lighter walkers, it is made with a higher
// probability s, by a copy that takes the share p/s of the weight. The total weight is kept
// exactly, and that of each outcome on average.

#include <algorithm>
#include <bit>
#include <cstring>

#include "methods/ensemble/site_moves.hpp"
#include "methods/ensemble/walker_lattices.hpp"

namespace pottsnuc::ensemble {
namespace {

/// No flip is made more likely than this, so that a few walkers cannot take all the idle lanes.
constexpr double kLikeliestSplit = 0.25;
constexpr double kLightestWalker = 1e-280;

// Nominal nanoseconds.
constexpr double kScanWork = 0.3;
constexpr double kRandomSiteWork = 3;
constexpr double kUpdateWork = 25;
constexpr double kResamplingWork = 12'000;

/// A site is *quiet* if it has all its neighbours, and they are in its own state. Only a small,
/// random share of the updates of quiet sites are visited, and a change is then that much likelier.
class SplittingLattices final : public WalkerLattices {
 public:
  SplittingLattices(const RunSettings& settings, const Bins& bins)
      : model_(settings.model),
        geometry_(settings.geometry()),
        bins_(&bins),
        decayed_count_(settings.decayed_count()),
        metastable_(initial_state(model_)),
        free_sites_(geometry_.free_sites()),
        sites_(geometry_.site_count()),
        neighbour_count_(geometry_.type().neighbours()),
        stride_(sites_ + kWord),
        is_free_(stride_),
        moves_(model_),
        quiet_visits_(std::min(1 / static_cast<double>(free_sites_.size()), kLikeliestSplit)),
        states_(kLanes * stride_, kVacancy),
        unlike_(kLanes * stride_) {
    for (const std::uint32_t site : free_sites_) is_free_[site] = 1;
    for (std::int64_t site = 0; site < sites_; ++site) {
      std::ranges::transform(geometry_.neighbours(site), neighbours_.emplace_back().begin(),
                             [&](std::int64_t other) {
                               return static_cast<std::uint32_t>(other == kNoSite ? sites_ : other);
                             });
    }
    // A change is likeliest at one of the field's extremes.
    for (const double share : {-1, 1}) {
      if (field_varies(model_)) moves_.set_field(share * model_.field);
      for (int state = 0; state < model_.q; ++state) {
        const SiteMoves& moves = moves_.at(quiet_surroundings(model_, static_cast<State>(state)));
        quiet_visits_ = std::max(quiet_visits_, moves.flip() + moves.swap());
      }
    }
    skips_ = quiet_visits_ <= kLikeliestSplit;
    if (skips_) gaps_ = Geometric(quiet_visits_);
  }

  [[nodiscard]] int lanes_to_fill() const override { return kLanes / 4; }

  void start(StreamKey key) override {
    random_ = SplitMix(key.low);
    work_ = 0;
    sweep_ = 0;
    std::ranges::copy(geometry_.initial_lattice(), states_.begin());
    recount(0);
    for (int lane = 1; lane < kLanes; ++lane) copy_lane(0, lane);
  }

  void sweep(Walkers& walkers) override {
    ++sweep_;
    if (field_varies(model_)) moves_.set_field(field_at(model_, sweep_));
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
      if (model_.order == Order::random) {
        finish_in_random_order(next, walkers);
      } else {
        finish_in_sequence(next, walkers);
      }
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
    encoder(work_, sweep_, random_.seed(), states_);
  }
  void serialize(Decoder& decoder) override {
    std::uint64_t seed = 0;
    std::vector<State> saved;
    decoder(work_, sweep_, seed, saved);
    if (saved.size() != states_.size()) {
      throw DecodeError("the ensemble's lattices have another size");
    }
    random_ = SplitMix(seed);
    for (int lane = 0; lane < kLanes; ++lane) {
      const auto lattice = std::span(states_).subspan(lane * stride_, sites_);
      geometry_.restore_fixed_sites(lattice);
      for (const std::uint32_t site : free_sites_) {
        lattice[site] = saved[lane * stride_ + site];
        if (lattice[site] >= model_.q) throw DecodeError("the ensemble's lattices are damaged");
      }
      recount(lane);
    }
  }

 private:
  /// The sites that are tested for being quiet at once.
  static constexpr std::int64_t kWord = sizeof(std::uint64_t);
  static_assert(std::endian::native == std::endian::little);

  /// Where a walker goes on in the present sweep.
  struct Position {
    int lane;
    std::int64_t step;
  };

  void recount(int lane) {
    changed_[lane] = 0;
    for (const std::uint32_t site : free_sites_) {
      const Surroundings around = surroundings(lane, site);
      unlike_[lane * stride_ + site] = static_cast<std::uint8_t>(
          neighbour_count_ + (skips_ ? 1 : 2) - std::ranges::count(around, around[0]));
      changed_[lane] += around[0] != metastable_ ? 1 : 0;
    }
  }

  void copy_lane(int from, int to) {
    std::memcpy(&states_[to * stride_], &states_[from * stride_], sites_);
    std::memcpy(&unlike_[to * stride_], &unlike_[from * stride_], sites_);
    changed_[to] = changed_[from];
  }

  [[nodiscard]] Surroundings surroundings(int lane, std::uint32_t site) const {
    const State* const states = &states_[lane * stride_];
    // The bytes are put together in a register, since the cache reads them as one word.
    std::uint64_t bytes = UINT64_MAX;
    for (int k = neighbour_count_ - 1; k >= 0; --k)
      bytes = bytes << 8U | states[neighbours_[site][k]];
    return std::bit_cast<Surroundings>(bytes << 8U | states[site]);
  }

  void finish_in_random_order(Position at, Walkers& walkers) {
    const std::uint8_t* const unlike = &unlike_[at.lane * stride_];
    const std::int64_t count = std::ssize(free_sites_);
    work_ += static_cast<double>(count - at.step) * kRandomSiteWork;
    while (at.step++ < count) {
      const std::uint32_t site = free_sites_[uniform_below(random_(), count)];
      if (unlike[site] > 0) {
        update(at, site, 1, walkers);
      } else if (--gap_ < 0) {
        gap_ = gaps_(random_());
        update(at, site, quiet_visits_, walkers);
      }
    }
  }

  /// Here the steps are all the sites. Those that are not free pass as quiet ones.
  void finish_in_sequence(Position at, Walkers& walkers) {
    const std::uint8_t* const unlike = &unlike_[at.lane * stride_];
    work_ += static_cast<double>(sites_ - at.step) * kScanWork;
    for (;;) {
      const std::int64_t visited = std::min(at.step + gap_, sites_);
      std::int64_t site = at.step;
      for (std::uint64_t word = 0; site < visited && word == 0;) {
        std::memcpy(&word, unlike + site, kWord);
        site += word == 0 ? kWord : std::countr_zero(word) / 8;
      }
      site = std::min(site, visited);
      gap_ -= site - at.step;
      if (site == sites_) return;
      at.step = site + 1;
      const bool is_quiet = unlike[site] == 0;
      if (is_quiet) gap_ = gaps_(random_());
      if (is_free_[site] != 0) update(at, site, is_quiet ? quiet_visits_ : 1, walkers);
    }
  }

  /// Only the share `visits` of such updates come here.
  void update(Position next, std::uint32_t site, double visits, Walkers& walkers) {
    work_ += kUpdateWork;
    const Surroundings around = surroundings(next.lane, site);
    const SiteMoves& moves = moves_.at(around);
    const int step = around[0] == metastable_ ? 1 : -1;
    const double natural = moves.flip();
    const double raised =
        std::min({wanted_probability(next.lane, step, natural, walkers), visits, kLikeliestSplit});
    const bool splits = raised > 2 * natural && !idle_.empty();
    if (unit_interval(random_()) * visits < (splits ? raised : natural)) {
      const int lane = splits ? split_off(next, natural / raised, walkers) : next.lane;
      set(lane, site, step > 0 ? moves.draw_other(model_.q, random_) : metastable_);
      changed_[lane] += step;
      if (!splits) return;
    }
    if (moves.swap() == 0) return;
    // Unless it splits, a walker gets here only in the visits in which it does not flip.
    const double flips = splits ? 0 : natural;
    if (unit_interval(random_()) * (visits - flips) < moves.swap() * (1 - flips)) {
      set(next.lane, site, moves.draw_other(model_.q, random_));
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

  /// Returns the lane of a copy that has taken this share of the weight.
  int split_off(Position next, double share, Walkers& walkers) {
    const int lane = idle_.back();
    idle_.pop_back();
    copy_lane(next.lane, lane);
    walkers.copy(next.lane, lane);
    walkers.weights[lane] *= share;
    walkers.weights[next.lane] -= walkers.weights[lane];
    pending_.push_back({lane, next.step});
    return lane;
  }

  void set(int lane, std::uint32_t site, State state) {
    State* const states = &states_[lane * stride_];
    std::uint8_t* const unlike = &unlike_[lane * stride_];
    const State before = std::exchange(states[site], state);
    for (const std::uint32_t other : std::span(neighbours_[site]).first(neighbour_count_)) {
      const int change = (states[other] == before ? 1 : 0) - (states[other] == state ? 1 : 0);
      unlike[site] += change;
      unlike[other] += change * is_free_[other];
    }
  }

  Parameters model_;
  Geometry geometry_;
  const Bins* bins_;
  std::int64_t decayed_count_;
  State metastable_;
  std::vector<std::uint32_t> free_sites_;
  std::int64_t sites_;
  int neighbour_count_;
  /// Each lane has its sites, and then vacancies. The first stands for missing neighbours.
  std::int64_t stride_;
  std::vector<std::uint8_t> is_free_;
  std::vector<std::array<std::uint32_t, multispin::kMostSlots>> neighbours_;
  MoveCache moves_;
  double quiet_visits_;
  bool skips_;  ///< if not, no site counts as quiet
  Geometric gaps_;

  std::vector<State> states_;
  /// For each free site, its missing and unlike neighbours, and one more unless `skips_`.
  std::vector<std::uint8_t> unlike_;
  std::array<std::int32_t, kLanes> changed_{};
  SplitMix random_;
  double work_ = 0;
  std::uint32_t sweep_ = 0;

  // These last for one sweep.
  std::vector<Position> pending_;
  std::vector<int> idle_;
  std::int64_t gap_ = 0;  ///< the updates of quiet sites before the next one that is visited
};

}  // namespace

std::unique_ptr<WalkerLattices> make_splitting_lattices(const RunSettings& settings,
                                                        const Bins& bins) {
  return std::make_unique<SplittingLattices>(settings, bins);
}

}  // namespace pottsnuc::ensemble
