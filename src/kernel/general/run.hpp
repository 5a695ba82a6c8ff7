// The state that the general kernel's loops work on.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernel/general/change_bounds.hpp"
#include "model/neighbour_offsets.hpp"
#include "model/random_updates.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// The neighbours of the sites of a row, in a form for vectors. Each mask has a byte for each
/// column, which is 255 where it applies, and 64 zeros after them.
struct RowLinks {
  using Mask = std::vector<std::uint8_t>;
  struct Link {
    std::int32_t offset = 0;
    Mask mask;
  };

  /// The neighbours that do not change while the row is updated up to the site.
  std::vector<Link> settled;
  Mask left;           ///< the sites that are bonded to the one before them in the row
  Mask first;          ///< the last site, if it is bonded to the first across a periodic edge
  bool wraps = false;  ///< whether it is
};

struct GeneralRun {
  /// Vectors may read this far beyond a row.
  static constexpr std::int32_t kWidestVector = 64;
  /// The sites whose random bytes are drawn together, unless one row is longer.
  static constexpr std::int32_t kBatchSites = 2048;

  GeneralRun(const Parameters& model, const Geometry& geometry);
  GeneralRun(const GeneralRun&) = delete;
  GeneralRun& operator=(const GeneralRun&) = delete;

  /// Gives a free site another state.
  void change(std::int32_t site, State state);

  /// The same, faster, in random order at q = 2 if no neighbour is missing.
  [[gnu::always_inline]] void flip(std::int32_t site) {
    std::uint8_t* const all = classes.data();
    const int old = all[site];
    const State own = old / ChangeBounds::kInField;
    std::array<std::int32_t, ChangeBounds::kNeighbours> others;
    for (int k = 0; k < ChangeBounds::kNeighbours; ++k) others[k] = offsets.neighbour(site, k);
    --counts[own];
    ++counts[own ^ 1U];
    all[site] =
        (own ^ 1U) * ChangeBounds::kInField + offsets.count() - old % ChangeBounds::kInField;
    lattice[site] = own ^ 1U;
    for (const std::int32_t other : others) {
      all[other] +=
          1 - ((all[other] ^ old) & ChangeBounds::kInField) / (ChangeBounds::kInField / 2);
    }
  }

  /// Carries out one update of a free site, and tells whether it changed. `draw` gives v.
  template <bool kKeepsClasses>
  [[gnu::always_inline]] bool update(std::int32_t site, std::uint8_t top_byte, const auto& draw);

  std::int32_t sites;
  std::int32_t columns;
  std::int32_t free_count;
  bool has_fixed_sites;
  bool has_missing_neighbours;
  NeighbourOffsets offsets;
  SiteRule rule;
  ChangeBounds bounds;
  std::vector<State> storage;
  State* lattice;  ///< within `storage`, with vacancies on either side
  std::vector<std::int64_t> counts;

  // For sequential order.
  Uniforms uniforms;
  std::int64_t time = 0;
  std::vector<RowLinks> rows;  ///< by the kind of their first site
  std::vector<std::uint64_t> random_words;

  // For random order.
  RandomUpdates updates;
  std::vector<std::uint8_t> classes;      ///< see ChangeBounds; only those of free sites are valid
  std::vector<std::uint32_t> free_sites;  ///< left empty if every site is free, to save memory
};

template <bool kKeepsClasses>
inline bool GeneralRun::update(std::int32_t site, std::uint8_t top_byte, const auto& draw) {
  // Every geometry gets six neighbours, of which the extra ones are missing, so the loops unroll.
  constexpr int kCount = ChangeBounds::kNeighbours;
  State* const states = lattice;
  const State own = states[site];
  std::array<std::int32_t, kCount> others;
  std::array<State, kCount> around;
  for (int k = 0; k < kCount; ++k) around[k] = states[others[k] = offsets.neighbour(site, k)];
  const auto class_as = [&](State state) {
    int found = offsets.count() + (state == kFieldState ? ChangeBounds::kInField : 0);
    for (const State other : around) found -= int{other == state};
    return static_cast<std::uint8_t>(found);
  };
  if (!kKeepsClasses && top_byte > bounds.by_class()[class_as(own)]) return false;
  const State next = rule.next(own, around, draw());
  if (next == own) return false;
  --counts[own];
  ++counts[next];
  states[site] = next;
  if constexpr (kKeepsClasses) {
    std::uint8_t* const all = classes.data();
    all[site] = class_as(next);
    for (int k = 0; k < kCount; ++k)
      all[others[k]] += int{around[k] == own} - int{around[k] == next};
  }
  return true;
}

}  // namespace pottsnuc
