// Forward flux with an interface at every number of unlike bonds, which is called the level. On a
// cold lattice, the rare changes are those that break bonds. The number of changed sites would not
// do, since a droplet that lacks a corner can make such a change without reaching a new size.
//
// A stage takes the walkers that are about to reach its level, the highest in their cycle so far,
// and follows each until it is about to exceed that level or its cycle ends. That step is not
// waited for. At every lattice that the walker visits, its probability passes from the walker's
// weight to a later stage, and the walker goes on with one of the other changes.

#include "methods/rejection_free/cycle_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

#include "methods/rejection_free/jump_chain.hpp"

namespace pottsnuc::rejection_free {
namespace {

/// The walkers of a stage below the top of the barrier, and beyond it, where fewer get lost.
constexpr double kClimbingWalkers = 256;
constexpr double kDescendingWalkers = 32;
/// So many follow a droplet that is sure to grow, on its long way to the threshold.
constexpr std::int64_t kGrowingWalkers = 2;
/// Below this, the probability of a decay counts as 0. Single updates saturate near exp(−700).
constexpr double kLeastWeight = 1e-280;

/// A walker just before the change with which it enters a stage.
struct Arrival {
  std::vector<Spin> spins{};
  std::int64_t position = 0;
  double sweeps = 0;  ///< that have ended in its cycle
  std::int32_t rise = 0;
  double weight = 0;

  void serialize(auto& archive) { archive(spins, position, sweeps, rise, weight); }
};

using Pool = std::vector<Arrival>;

double weight_of(const Pool& pool) {
  double weight = 0;
  for (const Arrival& arrival : pool) weight += arrival.weight;
  return weight;
}

/// Systematic resampling, to `count` walkers of equal weight.
Pool resampled(const Pool& pool, std::int64_t count, double uniform) {
  const double each = weight_of(pool) / static_cast<double>(count);
  double ahead = uniform * each;
  Pool drawn;
  for (const Arrival& arrival : pool) {
    for (ahead -= arrival.weight; ahead < 0; ahead += each) {
      drawn.push_back(arrival);
      drawn.back().weight = each;
    }
  }
  return drawn;
}

class CycleSampler final : public Sampler {
 public:
  explicit CycleSampler(const RunSettings& settings)
      : chain_(settings), decayed_(settings.decayed_count()) {}

  void start(const RunRequest& request) override {
    random_ = SplitMix(derive_key(request.key, Purpose::rejection_free).low);
    now_ = {};
    chain_.load({});
    // A sweep that changes nothing is a whole cycle.
    const double leaving = chain_.change_in_sweep();
    now_.found.cycles.add({.failure_time = 1, .failure_squares = 1}, 1 - leaving);
    now_.later[0].push_back({.weight = leaving});
    start_stage();
  }

  void restore(const RunRequest& /*request*/, ByteView state) override {
    std::uint64_t seed = 0;
    std::vector<Spin> spins;
    decode(state, now_, seed, spins);
    if (now_.later.size() != kLargestRise) throw DecodeError("the stored walkers are damaged");
    random_ = SplitMix(seed);
    chain_.load(spins);
  }

  bool advance(std::int64_t budget) override {
    for (; budget > 0 && !is_idle(); --budget) {
      if (now_.weight > 0) {
        step();
      } else {
        start_walker();
      }
      if (!is_idle()) continue;
      end_stage();
      start_stage();
    }
    return is_idle();
  }

  Bytes save() override { return encode(now_, random_.seed(), chain_.spins()); }

  [[nodiscard]] std::int64_t sweeps() const override { return now_.changes; }
  [[nodiscard]] double work() const override {
    return 600 * static_cast<double>(now_.changes) + 300 * static_cast<double>(now_.loaded_spins);
  }

  Outcome finish() override {
    return {{.sweeps = std::max<std::int64_t>(sweeps(), 1)}, {.result = encode(now_.found)}};
  }

 private:
  struct Progress {
    Replica found;
    std::int64_t changes = 0;
    std::int64_t loaded_spins = 0;

    /// The weight of all walkers when each level was reached, from that of one spin to the present.
    std::vector<double> fluxes;
    bool is_last_stage = false;
    Pool waiting;                ///< the walkers that this stage has yet to start
    double share = 0;            ///< of all weight, that this stage has
    std::vector<double> passed;  ///< the weight that each started walker has passed on
    /// The arrivals at the next levels. The last of each belongs to the present walker.
    std::vector<Pool> later = std::vector<Pool>(kLargestRise);

    // The walker whose lattice is in the chain. Its weight is 0 once it has ended.
    std::int64_t position = 0;
    double sweeps = 0;
    double weight = 0;

    void serialize(auto& archive) {
      archive(found, changes, loaded_spins, fluxes, is_last_stage, waiting, share, passed, later,
              position, sweeps, weight);
    }
  };

  [[nodiscard]] bool is_idle() const { return now_.weight == 0 && now_.waiting.empty(); }
  [[nodiscard]] std::int64_t level() const {
    return chain_.bonds_of_one_spin() + std::ssize(now_.fluxes) - 1;
  }
  double uniform() { return unit_interval(random_()); }

  /// Whether the last `levels` levels have let this share of the weight pass.
  [[nodiscard]] bool has_kept(double share, std::int64_t levels) const {
    return levels < std::ssize(now_.fluxes) &&
           now_.fluxes.back() > share * now_.fluxes.rbegin()[levels];
  }

  /// Adds the noise that the scatter of the walkers' results predicts.
  void end_stage() {
    const std::vector<double> passed = std::exchange(now_.passed, {});
    const double total = std::accumulate(passed.begin(), passed.end(), 0.0);
    if (total <= now_.found.cycles.probability) return;
    for (const double each : passed) {
      const double excess = now_.share * (each / total - 1 / static_cast<double>(passed.size()));
      now_.found.variance += excess * excess;
    }
  }

  /// Goes to the next level at which walkers have arrived, if there is one.
  void start_stage() {
    while (now_.waiting.empty()) {
      double flux = 0;
      for (const Pool& pool : now_.later) flux += weight_of(pool);
      if (flux < kLeastWeight) return;
      now_.fluxes.push_back(flux);
      // The rest of the way needs few walkers if they are sure to grow, or can add little.
      now_.is_last_stage = has_kept(0.99, std::max(level() / 4, chain_.bonds_of_one_spin())) ||
                           flux < 0.01 * now_.found.cycles.probability;
      Pool arrivals;
      for (int taken = 0; taken < (now_.is_last_stage ? kLargestRise : 1); ++taken) {
        std::ranges::move(now_.later.front(), std::back_inserter(arrivals));
        now_.later.erase(now_.later.begin());
        now_.later.emplace_back();
      }
      // A level that most of the weight has leapt over needs few walkers.
      now_.share = weight_of(arrivals) / flux;
      if (now_.share * flux < kLeastWeight) continue;
      const double walkers =
          has_kept(0.5, chain_.bonds_of_one_spin() / 2) ? kDescendingWalkers : kClimbingWalkers;
      const std::int64_t count =
          now_.is_last_stage ? kGrowingWalkers : std::llround(std::ceil(now_.share * walkers));
      now_.waiting = resampled(arrivals, count, uniform());
    }
  }

  void start_walker() {
    const Arrival arrival = std::move(now_.waiting.back());
    now_.waiting.pop_back();
    for (Pool& pool : now_.later) pool.emplace_back();
    chain_.load(arrival.spins);
    now_.loaded_spins += std::ssize(arrival.spins);
    now_.sweeps = arrival.sweeps;
    now_.weight = arrival.weight;
    now_.passed.push_back(0);
    chain_.look_ahead(arrival.position);
    make(chain_.draw(arrival.rise, random_));
    // The idle sweeps before the first change are cycles of their own, which start() has counted.
    if (arrival.spins.empty()) now_.sweeps = 0;
  }

  void step() {
    const Chances& next = chain_.look_ahead(now_.position);
    const std::int64_t size = std::ssize(chain_.spins());
    // If the end of this sweep would end the cycle, no change is certain to come before it.
    const bool may_end = size == 0 || size >= decayed_;
    // The largest rise that stays within this stage. A distant spin can put a lattice above it.
    const int room =
        may_end || now_.is_last_stage
            ? kLargestRise
            : static_cast<int>(std::clamp<std::int64_t>(level() - chain_.bonds(), 0, kLargestRise));
    // Once half of the weight would have passed on, the step is not rare, and is left to chance.
    // That ends the walkers that never come down.
    const double any = chance_of(next);
    const double rising = now_.weight * (chance_of(next, room + 1) / any);
    const bool is_rare = now_.passed.back() + rising < now_.weight - rising;
    const int rise = draw_rise(next, is_rare ? room : kLargestRise);
    if (rise > room) return pass_on(rise, room, now_.weight);
    if (is_rare) {
      const double weight = now_.weight;
      for (int higher = room + 1; higher <= kLargestRise; ++higher) {
        if (next[higher] > 0) pass_on(higher, room, weight * (next[higher] / any));
      }
    }
    const Jump jump = chain_.draw(rise, random_);
    if (may_end && jump.sweeps > 0) return end_cycle(size > 0);
    make(jump);
  }

  int draw_rise(const Chances& next, int most) {
    double left = uniform() * chance_of(next, 0, most);
    int drawn = 0;
    for (int rise = 0; rise <= most && left >= 0; ++rise) {
      if (next[rise] > 0) drawn = rise;
      left -= next[rise];
    }
    return drawn;
  }

  void make(const Jump& jump) {
    chain_.change(jump.spin);
    now_.position = jump.position;
    now_.sweeps += jump.sweeps;
    ++now_.changes;
  }

  /// For each later level the walker keeps one of its lattices, which is drawn in proportion to
  /// the weight that it passed on.
  void pass_on(int rise, int room, double weight) {
    now_.weight -= weight;
    now_.passed.back() += weight;
    Arrival& arrival = now_.later[rise - room - 1].back();
    arrival.weight += weight;
    if (uniform() * arrival.weight >= weight) return;
    arrival = {chain_.spins(), now_.position, now_.sweeps, rise, arrival.weight};
  }

  void end_cycle(bool has_decayed) {
    const double length = now_.sweeps + 1;
    const double square = length * length;
    now_.found.cycles.add(
        has_decayed ? Cycles{1, length, square, 0, 0} : Cycles{0, 0, 0, length, square},
        std::exchange(now_.weight, 0));
  }

  JumpChain chain_;
  std::int64_t decayed_;
  SplitMix random_;
  Progress now_;
};

}  // namespace

std::unique_ptr<Sampler> make_cycle_sampler(const RunSettings& settings) {
  return std::make_unique<CycleSampler>(settings);
}

}  // namespace pottsnuc::rejection_free
