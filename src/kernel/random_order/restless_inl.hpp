// Keeps the classes of sites and their tree. Compiled once for each instruction set.

#include "kernel/random_order/run.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

using Counts = hn::CappedTag<std::int32_t, 8>;

inline void find_classes(RandomRun& run) {
  const Bytes d;
  run.lattice.copy_first_row();
  run.lattice.copy_last_row();
  std::uint8_t* const classes = run.restless.classes.data();
  const State* const lattice = run.lattice.data();
  const std::int64_t size = run.size;
  for (std::int64_t first = 0; first < size * size; first += kLanes) {
    const ByteVector self = load(lattice + first);
    ByteVector sum = hn::IfThenElse(hn::Eq(self, hn::Set(d, kFieldState)),
                                    hn::Set(d, 4 + Restless::kInField), hn::Set(d, 4));
    for (const std::int64_t step : {std::int64_t{1}, std::int64_t{-1}, size, -size}) {
      sum = hn::Add(sum, hn::VecFromMask(d, hn::Eq(self, load(lattice + first + step))));
    }
    hn::StoreU(sum, d, classes + first);
  }
  std::fill(classes + run.sites, classes + run.restless.classes.size(), 0);
}

/// A bit for each site of that kind in a block.
HWY_INLINE std::uint64_t members(const Restless& restless, std::size_t block, std::size_t kind) {
  const Bytes d;
  std::uint64_t bits = 0;
  for (int lane = 0; lane < 64; lane += kLanes) {
    const ByteVector unlike =
        hn::And(load(&restless.classes[64 * block + lane]), hn::Set(d, Restless::kUnlike));
    bits |= bits_of(hn::Eq(hn::Min(unlike, hn::Set(d, 2)), hn::Set(d, kind + 1))) << lane;
  }
  return bits;
}

/// Fills in a node and all below it, from the classes. Gives its sites of each kind.
inline std::array<std::int64_t, 2> count_under(Restless& restless, std::size_t level,
                                               std::size_t index) {
  const std::size_t width = level == 0 ? restless.classes.size() / 64
                                       : restless.levels[level] - restless.levels[level - 1];
  Restless::Node& node = restless.nodes[restless.levels[level] + index];
  std::array<std::int64_t, 2> sum{};
  for (std::size_t k = 0; k < Restless::kFanOut; ++k) {
    for (const std::size_t kind : {0, 1}) node.before[kind][k] = static_cast<int>(sum[kind]);
    const std::size_t child = index * Restless::kFanOut + k;
    if (child >= width) continue;
    const std::array<std::int64_t, 2> more =
        level > 0 ? count_under(restless, level - 1, child)
                  : std::array<std::int64_t, 2>{std::popcount(members(restless, child, 0)),
                                                std::popcount(members(restless, child, 1))};
    sum = {sum[0] + more[0], sum[1] + more[1]};
  }
  return sum;
}

inline void count_restless(Restless& restless) {
  restless.total = count_under(restless, restless.levels.size() - 1, 0);
}

/// Counts from 0, in the order of the sites.
HWY_INLINE std::int64_t nth_site(const Restless& restless, std::size_t kind, std::int64_t n) {
  const Counts d;
  std::size_t index = 0;
  for (std::size_t level = restless.levels.size(); level-- > 0;) {
    const auto& before = restless.nodes[restless.levels[level] + index].before[kind];
    std::size_t child = Restless::kFanOut - 1;
    for (std::size_t k = 0; k < Restless::kFanOut; k += hn::Lanes(d)) {
      child -= hn::CountTrue(d, hn::Gt(hn::Load(d, &before[k]), hn::Set(d, static_cast<int>(n))));
    }
    n -= before[child];
    index = index * Restless::kFanOut + child;
  }
  return static_cast<std::int64_t>(64 * index) + nth_bit(members(restless, index, kind), n);
}

/// Gains in edge sites, plus 2^32 times those in rough sites.
using Gains = std::int64_t;

HWY_INLINE void add_to_tree(Restless& restless, std::size_t block, Gains gains) {
  static constexpr auto kSteps = [] {
    std::array<std::int32_t, 2 * Restless::kFanOut> steps{};
    std::fill(steps.begin() + Restless::kFanOut, steps.end(), -1);
    return steps;
  }();
  const Counts d;
  const auto edge = static_cast<std::int32_t>(gains);
  const auto rough = static_cast<std::int32_t>((gains - edge) >> 32);
  restless.total[Restless::kEdge] += edge;
  restless.total[Restless::kRough] += rough;
  Restless::Node* const nodes = restless.nodes.data();
  for (const std::size_t level : restless.levels) {
    const std::int32_t* const later = &kSteps[Restless::kFanOut - 1 - block % Restless::kFanOut];
    block /= Restless::kFanOut;
    auto& [edges, roughs] = nodes[level + block].before;
    for (std::size_t k = 0; k < Restless::kFanOut; k += hn::Lanes(d)) {
      const auto mask = hn::LoadU(d, later + k);
      hn::Store(hn::Add(hn::Load(d, &edges[k]), hn::And(mask, hn::Set(d, edge))), d, &edges[k]);
      hn::Store(hn::Add(hn::Load(d, &roughs[k]), hn::And(mask, hn::Set(d, rough))), d, &roughs[k]);
    }
  }
}

/// A site and its neighbours, by the slots of a Neighbourhood.
struct Cross {
  HWY_INLINE Cross(const State* lattice, std::int64_t site, std::int64_t size) {
    const auto [right, left, up, down] = helical_neighbours(site, size);
    sites = {site, right, left, up, down};
    around =
        Neighbourhood::of(lattice[site], lattice[right], lattice[left], lattice[up], lattice[down]);
  }

  /// Brings the classes up to date with a new state of the site, and gives what each gains.
  HWY_INLINE std::array<Gains, 5> reclassify(std::uint8_t* classes, State after) const {
    static constexpr std::array<Gains, 16> kWeights = [] {
      std::array<Gains, 16> weights{};
      for (std::size_t k = 0; k < 16; ++k) weights[k] = k % 8 < 2 ? Gains(k % 8) : Gains{1} << 32;
      return weights;
    }();
    const std::uint64_t was_like = equal_slots(around, around[Neighbourhood::kSelf]);
    const std::uint64_t is_like = equal_slots(around, after);
    const std::uint64_t changes = 0x0101010101 + was_like - is_like;  // plus 1, so none borrows
    std::array<Gains, 5> gains{};
    const auto set = [&](unsigned slot, unsigned now) {
      gains[slot] = kWeights[now] - kWeights[classes[sites[slot]]];
      classes[sites[slot]] = static_cast<std::uint8_t>(now);
    };
    set(Neighbourhood::kSelf, 4 - std::popcount(is_like & 0x0101010100) +
                                  (after == kFieldState ? Restless::kInField : 0));
    HWY_UNROLL(4)
    for (unsigned slot = Neighbourhood::kRight; slot <= Neighbourhood::kDown; ++slot) {
      set(slot, classes[sites[slot]] + Neighbourhood{changes}[slot] - 1);
    }
    return gains;
  }

  std::array<std::int64_t, 5> sites{};
  Neighbourhood around;
};

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
