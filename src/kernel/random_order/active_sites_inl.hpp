// Maintains the classes of the sites and the tree that counts them.

#include "kernel/random_order/run.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

using Counts = hn::CappedTag<std::int32_t, 8>;

/// Computes the class of every site from the lattice.
inline void find_classes(RandomRun& run, const Geometry& geometry) {
  const Bytes d;
  run.lattice.copy_first_row();
  run.lattice.copy_last_row();
  std::uint8_t* const classes = run.active.classes.data();
  const State* const lattice = run.lattice.data();
  const std::int64_t size = run.size;
  for (std::int64_t first = 0; first < size * size; first += kLanes) {
    const ByteVector self = load(lattice + first);
    ByteVector sum = hn::IfThenElse(hn::Eq(self, hn::Set(d, kFieldState)),
                                    hn::Set(d, 4 + ActiveSites::kInField), hn::Set(d, 4));
    for (const std::int64_t step : {std::int64_t{1}, std::int64_t{-1}, size, -size}) {
      sum = hn::Add(sum, hn::VecFromMask(d, hn::Eq(self, load(lattice + first + step))));
    }
    hn::StoreU(sum, d, classes + first);
  }
  std::fill(classes + run.sites, classes + run.active.classes.size(), 0);
  if (geometry.boundary() != Boundary::helical) {
    // The loop above assumed helical neighbours, which is wrong at the edges.
    for (std::int64_t k = 0; k < size; ++k) {
      for (const std::int64_t site : {k, run.sites - size + k, k * size, k * size + size - 1}) {
        classes[site] = ActiveSites::class_of(run.stencil<false>(site).around);
      }
    }
  }
  for (const std::uint32_t site : geometry.fixed_sites()) classes[site] = ActiveSites::kNotFree;
}

/// One bit for each site of the given kind in a block.
HWY_INLINE std::uint64_t members(const ActiveSites& active, std::size_t block, std::size_t kind) {
  const Bytes d;
  std::uint64_t bits = 0;
  for (int lane = 0; lane < 64; lane += kLanes) {
    const ByteVector classes = load(&active.classes[64 * block + lane]);
    const ByteVector unequal =
        hn::Min(hn::And(classes, hn::Set(d, ActiveSites::kUnequal)), hn::Set(d, 2));
    const ByteVector wanted =
        plus_one_if(hn::Eq(classes, hn::Set(d, active.flat_corner)), hn::Set(d, kind + 1));
    bits |= bits_of(hn::Eq(unequal, wanted)) << lane;
  }
  return bits;
}

/// Fills in a node and its descendants from the classes. Returns its number of sites of each kind.
inline std::array<std::int64_t, 2> build_subtree(ActiveSites& active, std::size_t level,
                                                 std::size_t index) {
  const std::size_t width =
      level == 0 ? active.classes.size() / 64 : active.levels[level] - active.levels[level - 1];
  ActiveSites::Node& node = active.nodes[active.levels[level] + index];
  std::array<std::int64_t, 2> sum{};
  for (std::size_t k = 0; k < ActiveSites::kFanOut; ++k) {
    for (const std::size_t kind : {0, 1}) node.before[kind][k] = static_cast<int>(sum[kind]);
    const std::size_t child = index * ActiveSites::kFanOut + k;
    if (child >= width) continue;
    const std::array<std::int64_t, 2> more =
        level > 0 ? build_subtree(active, level - 1, child)
                  : std::array<std::int64_t, 2>{std::popcount(members(active, child, 0)),
                                                std::popcount(members(active, child, 1))};
    sum = {sum[0] + more[0], sum[1] + more[1]};
  }
  return sum;
}

inline void build_tree(ActiveSites& active) {
  active.total = build_subtree(active, active.levels.size() - 1, 0);
}

/// The n-th site of a kind, counting from 0 in the order of the sites.
HWY_INLINE std::int64_t nth_site(const ActiveSites& active, std::size_t kind, std::int64_t n) {
  const Counts d;
  std::size_t index = 0;
  for (std::size_t level = active.levels.size(); level-- > 0;) {
    const auto& before = active.nodes[active.levels[level] + index].before[kind];
    std::size_t child = ActiveSites::kFanOut - 1;
    for (std::size_t k = 0; k < ActiveSites::kFanOut; k += hn::Lanes(d)) {
      child -= hn::CountTrue(d, hn::Gt(hn::Load(d, &before[k]), hn::Set(d, static_cast<int>(n))));
    }
    n -= before[child];
    index = index * ActiveSites::kFanOut + child;
  }
  return static_cast<std::int64_t>(64 * index) + nth_bit(members(active, index, kind), n);
}

/// The change in the number of flat sites, plus 2^32 times the change in that of rough sites.
using CountChange = std::int64_t;

HWY_INLINE void add_to_tree(ActiveSites& active, std::size_t block, CountChange count_changes) {
  static constexpr auto kSteps = [] {
    std::array<std::int32_t, 2 * ActiveSites::kFanOut> steps{};
    std::fill(steps.begin() + ActiveSites::kFanOut, steps.end(), -1);
    return steps;
  }();
  const Counts d;
  const auto flat = static_cast<std::int32_t>(count_changes);
  const auto rough = static_cast<std::int32_t>((count_changes - flat) >> 32);
  active.total[ActiveSites::kFlat] += flat;
  active.total[ActiveSites::kRough] += rough;
  ActiveSites::Node* const nodes = active.nodes.data();
  for (const std::size_t level : active.levels) {
    const std::int32_t* const later =
        &kSteps[ActiveSites::kFanOut - 1 - block % ActiveSites::kFanOut];
    block /= ActiveSites::kFanOut;
    auto& [flats, roughs] = nodes[level + block].before;
    for (std::size_t k = 0; k < ActiveSites::kFanOut; k += hn::Lanes(d)) {
      const auto mask = hn::LoadU(d, later + k);
      hn::Store(hn::Add(hn::Load(d, &flats[k]), hn::And(mask, hn::Set(d, flat))), d, &flats[k]);
      hn::Store(hn::Add(hn::Load(d, &roughs[k]), hn::And(mask, hn::Set(d, rough))), d, &roughs[k]);
    }
  }
}

/// Updates the five classes of a stencil for a new state of its site, and returns the change that
/// each makes to the counts.
template <bool kPlain>
HWY_INLINE std::array<CountChange, 5> reclassify(const Stencil& stencil, std::uint8_t* classes,
                                                 const CountChange* weights, State after) {
  const std::uint64_t was_equal = equal_slots(stencil.around, stencil.around[Neighbourhood::kSelf]);
  const std::uint64_t is_equal = equal_slots(stencil.around, after);
  // Each byte is 1 plus the change of that slot's class, so that no byte borrows from the next.
  const std::uint64_t changes = 0x0101010101 + was_equal - is_equal;
  std::array<CountChange, 5> count_changes{};
  const auto set = [&](unsigned slot, unsigned now) {
    count_changes[slot] = weights[now] - weights[classes[stencil.sites[slot]]];
    classes[stencil.sites[slot]] = static_cast<std::uint8_t>(now);
  };
  set(Neighbourhood::kSelf, 4 - std::popcount(is_equal & 0x0101010100) +
                                (after == kFieldState ? ActiveSites::kInField : 0));
  HWY_UNROLL(4)
  for (unsigned slot = Neighbourhood::kRight; slot <= Neighbourhood::kDown; ++slot) {
    const unsigned before = classes[stencil.sites[slot]];
    const bool free = kPlain || before != ActiveSites::kNotFree;
    set(slot, free ? before + Neighbourhood{changes}[slot] - 1 : before);
  }
  return count_changes;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
