// Sequential sweeps of the general kernel, one row at a time. Within a row, a site depends only on
// the new states of the site before it and, across a periodic edge, of the first site.
#include "kernel/general/run.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE::general {

/// One row that is being updated.
struct Row {
  GeneralRun& run;
  const RowLinks& links;
  std::int32_t start;
  const std::uint8_t* top_bytes;

  /// Carries out one update with all bits of its draw, and tells whether the site changed.
  [[nodiscard]] HWY_NOINLINE bool update(std::int32_t column) const {
    const std::int32_t site = start + column;
    const std::uint8_t byte = top_bytes[column];
    return run.update<false>(site, byte, [&] { return run.uniforms.v(run.time + site, byte); });
  }

  /// The free sites of the vector that begins at this column.
  [[nodiscard]] HWY_INLINE std::uint64_t free_sites(std::int32_t column) const {
    const std::uint64_t in_row = low_bits(std::min(kLanes, run.columns - column));
    if (!run.has_fixed_sites) return in_row;
    const ByteVector fixed = hn::Set(Bytes(), NeighbourOffsets::kKinds);
    return in_row & ~bits_of(hn::TestBit(load(run.offsets.kinds() + start + column), fixed));
  }

  /// The bit of the last site, if a change of the site in bit 0 affects it.
  [[nodiscard]] HWY_INLINE std::uint64_t follows_first(std::int32_t column) const {
    return links.wraps && column == 0 && run.columns <= kLanes
               ? std::uint64_t{1} << (run.columns - 1)
               : 0;
  }
};

#if HWY_TARGET == HWY_SCALAR

struct PottsRows {
  explicit PottsRows(const GeneralRun& /*run*/) {}
  static void update(const Row& row) {
    for (std::int32_t column = 0; column < row.run.columns; ++column) {
      if (row.free_sites(column) != 0) static_cast<void>(row.update(column));
    }
  }
};
using IsingRows = PottsRows;

#else

HWY_INLINE ByteVector table_of(const ChangeBounds::Lookup& entries) {
  alignas(16) const ChangeBounds::Lookup aligned = entries;
  return hn::LoadDup128(Bytes(), aligned.data());
}

/// Finds the few sites that may change, and updates those one by one.
struct PottsRows {
  HWY_INLINE explicit PottsRows(const GeneralRun& run) : bounds(table_of(run.bounds.by_class())) {}

  HWY_INLINE void update(const Row& row) const {
    const Bytes d;
    const State* const states = row.run.lattice + row.start;
    for (std::int32_t column = 0; column < row.run.columns; column += kLanes) {
      const ByteVector own = load(states + column);
      const auto in_field = hn::Eq(own, hn::Set(d, kFieldState));
      ByteVector classes = hn::Add(hn::IfThenElseZero(in_field, hn::Set(d, ChangeBounds::kInField)),
                                   hn::Set(d, static_cast<std::uint8_t>(row.run.offsets.count())));
      // A mask's 255 subtracts 1.
      const auto count_like = [&](ByteVector others, const RowLinks::Mask& mask) HWY_ATTR {
        classes = hn::Add(classes, hn::IfThenElseZero(hn::Eq(others, own), load(&mask[column])));
      };
      for (const auto& [offset, mask] : row.links.settled) {
        count_like(load(states + column + offset), mask);
      }
      count_like(load(states + column - 1), row.links.left);
      count_like(hn::Set(d, states[0]), row.links.first);
      const ByteVector bytes = load(row.top_bytes + column);
      const ByteVector lower = hn::Min(bytes, hn::TableLookupBytes(bounds, classes));
      const std::uint64_t free = row.free_sites(column);
      for (std::uint64_t left = bits_of(hn::Eq(lower, bytes)) & free; left != 0;) {
        const int lane = std::countr_zero(left);
        left &= left - 1;
        if (!row.update(column + lane)) continue;
        left |= (std::uint64_t{2} << lane | (lane == 0 ? row.follows_first(column) : 0)) & free;
      }
    }
  }

  ByteVector bounds;
};

/// Finds which sites would flip for either state of the site before them. That dependence is the
/// one of the carries in an addition, so one addition updates the whole vector.
struct IsingRows {
  HWY_INLINE explicit IsingRows(const GeneralRun& run)
      : spins(table_of({255, 1})),
        from_zero(as_signed(table_of(run.bounds.by_spins()[0]))),
        from_one(as_signed(table_of(run.bounds.by_spins()[1]))) {}

  /// Shifts the range of a byte, since few CPUs can compare unsigned ones.
  static HWY_INLINE ByteVector as_signed(ByteVector bytes) {
    return hn::Xor(bytes, hn::Set(Bytes(), 128));
  }

  /// -1 and +1 for the two states, and 0 for a vacancy.
  [[nodiscard]] HWY_INLINE ByteVector spin_of(ByteVector states) const {
    return hn::TableLookupBytesOr0(spins, states);
  }

  /// The sites of one vector, with a bit for each. The arrays are by the state of the site before.
  struct Outcomes {
    std::uint64_t before;
    std::uint64_t after[2];
    std::uint64_t ties[2];  ///< where the top byte does not decide
    std::uint64_t last;     ///< the last site of the row, while it may depend on the first

    [[nodiscard]] HWY_INLINE std::uint64_t given(std::uint64_t lefts) const {
      return after[0] | (after[1] & lefts);
    }
    /// The sites that need all bits of their draw, or the new state of the first site.
    [[nodiscard]] HWY_INLINE std::uint64_t open(std::uint64_t lefts) const {
      return (ties[1] & lefts) | (ties[0] & ~lefts) | (-((given(lefts) ^ before) & 1U) & last);
    }
  };

  /// Decides the first open site. All results before it are final.
  static HWY_INLINE void decide_open_site(const Row& row, std::int32_t column, ByteVector sums,
                                          std::uint64_t lefts, Outcomes& found) {
    const int lane = std::countr_zero(found.open(lefts));
    const std::uint64_t bit = std::uint64_t{1} << lane;
    alignas(64) std::uint8_t stored[kLanes];
    hn::Store(sums, Bytes(), stored);
    int spins = stored[lane] - ChangeBounds::kNeighbours;
    if ((found.last & bit) != 0) {
      spins +=
          2 * (static_cast<int>(found.given(lefts) & 1U) - static_cast<int>(found.before & 1U));
    }
    const bool is_one = (found.before & bit) != 0;
    const GeneralRun& run = row.run;
    const std::uint64_t v =
        run.uniforms.v(run.time + row.start + column + lane, row.top_bytes[column + lane]);
    const bool flips =
        v < run.rule.flip_limits()[is_one][kMostNeighbours + (is_one ? -spins : spins)];
    for (int left = 0; left < 2; ++left) {
      found.after[left] = (found.after[left] & ~bit) | (is_one != flips ? bit : 0);
      found.ties[left] &= ~bit;
    }
    found.last &= ~bit;
  }

  HWY_INLINE void update(const Row& row) const {
    const Bytes d;
    const hn::RebindToSigned<Bytes> as_bounds;
    GeneralRun& run = row.run;
    State* const states = run.lattice + row.start;
    const std::int32_t columns = run.columns;
    const ByteVector one = hn::Set(d, 1);
    std::uint64_t carry = 0;
    std::int64_t gained = 0;
    for (std::int32_t column = 0; column < columns; column += kLanes) {
      const ByteVector own = load(states + column);
      const auto is_one = hn::Eq(own, one);
      const ByteVector first =
          hn::And(spin_of(hn::Set(d, states[0])), load(&row.links.first[column]));
      ByteVector sum = hn::Add(hn::Set(d, ChangeBounds::kNeighbours), first);
      for (const auto& [offset, mask] : row.links.settled) {
        sum = hn::Add(sum, hn::And(spin_of(load(states + column + offset)), load(&mask[column])));
      }
      ByteVector left = hn::And(load(&row.links.left[column]), one);
      if (run.has_fixed_sites) left = hn::And(left, spin_of(load(states + column - 1)));
      const ByteVector sums[2] = {hn::Sub(sum, left), hn::Add(sum, left)};

      const std::uint64_t free = row.free_sites(column);
      const auto bytes = hn::BitCast(as_bounds, as_signed(load(row.top_bytes + column)));
      Outcomes found{bits_of(is_one), {}, {}, row.follows_first(column) & free};
      for (int state = 0; state < 2; ++state) {
        const auto bound = hn::BitCast(
            as_bounds, hn::IfThenElse(is_one, hn::TableLookupBytes(from_one, sums[state]),
                                      hn::TableLookupBytes(from_zero, sums[state])));
        found.ties[state] = bits_of(hn::RebindMask(d, hn::Eq(bytes, bound))) & free;
        found.after[state] =
            found.before ^ (bits_of(hn::RebindMask(d, hn::Lt(bytes, bound))) & free);
      }
      std::uint64_t lefts = carries(found.after[0], found.after[1], carry);
      while (const std::uint64_t open = found.open(lefts)) {
        decide_open_site(row, column, (open & -open & lefts) != 0 ? sums[1] : sums[0], lefts,
                         found);
        lefts = carries(found.after[0], found.after[1], carry);
      }

      const std::uint64_t after = found.given(lefts);
      const std::uint64_t flips = after ^ found.before;
      const auto flipped = hn::LoadMaskBits(d, reinterpret_cast<const std::uint8_t*>(&flips));
      hn::StoreU(hn::Xor(own, hn::IfThenElseZero(flipped, one)), d, states + column);
      gained += std::popcount(after) - std::popcount(found.before);
      carry = after >> (kLanes - 1) & 1U;
    }
    run.counts[0] -= gained;
    run.counts[1] += gained;
  }

  ByteVector spins;
  ByteVector from_zero;
  ByteVector from_one;
};

#endif

template <class Rows>
void sweep_rows(GeneralRun& run) {
  const Rows rows(run);
  const std::int32_t batch = std::max(GeneralRun::kBatchSites / run.columns, 1) * run.columns;
  std::uint64_t* const words =
      run.random_words.data() + -reinterpret_cast<std::uintptr_t>(run.random_words.data()) % 64 / 8;
  for (std::int32_t first = 0; first < run.sites; first += batch) {
    const std::int32_t count = std::min(batch, run.sites - first);
    const std::uint64_t update = run.uniforms.update(run.time + first);
    SplitMix source = run.uniforms.top_bytes();
    source.discard(update / 8);
    fill_words(Words(), source, count / 8 + 2, words);
    const std::uint8_t* const bytes = reinterpret_cast<const std::uint8_t*>(words) + update % 8;
    for (std::int32_t done = 0; done < count; done += run.columns) {
      const std::int32_t start = first + done;
      rows.update({run, run.rows[run.offsets.kind(start)], start, bytes + done});
    }
  }
  run.time += run.sites;
}

}  // namespace pottsnuc::HWY_NAMESPACE::general
HWY_AFTER_NAMESPACE();
