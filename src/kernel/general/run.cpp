#include "kernel/general/run.hpp"

#include <algorithm>
#include <utility>

namespace pottsnuc {
namespace {

RowLinks links_of_row(const GeneralRun& run, std::int32_t start) {
  const RowLinks::Mask none(run.columns + GeneralRun::kWidestVector);
  RowLinks row{{}, none, none};
  for (std::int32_t column = 0; column < run.columns; ++column) {
    const std::int32_t site = start + column;
    for (int k = 0; k < run.offsets.count(); ++k) {
      const std::int32_t other = run.offsets.neighbour(site, k);
      if (other == run.sites) continue;
      if (start <= other && other < site) {
        (other == site - 1 ? row.left : row.first)[column] = 255;
        row.wraps |= other != site - 1;
        continue;
      }
      auto link = std::ranges::find(row.settled, other - site, &RowLinks::Link::offset);
      if (link == row.settled.end()) link = row.settled.insert(link, {other - site, none});
      link->mask[column] = 255;
    }
  }
  return row;
}

}  // namespace

GeneralRun::GeneralRun(const Parameters& model, const Geometry& geometry)
    : sites(static_cast<std::int32_t>(geometry.site_count())),
      columns(geometry.extent()[2]),
      free_count(static_cast<std::int32_t>(geometry.free_count())),
      has_fixed_sites(free_count < sites),
      has_missing_neighbours(geometry.has_missing_neighbours()),
      offsets(geometry),
      rule(model),
      bounds(model),
      storage(sites + 2 * std::size_t(columns + 2 * kWidestVector), kVacancy),
      lattice(storage.data() + columns + kWidestVector),
      counts(model.q) {
  lattice += -reinterpret_cast<std::uintptr_t>(lattice) % kWidestVector;
  std::fill_n(lattice, sites, initial_state(model));
  geometry.restore_fixed_sites({lattice, static_cast<std::size_t>(sites)});
  counts[initial_state(model)] = free_count;
  random_words.resize(kBatchSites + columns / 8 + kWidestVector);
  if (model.order == Order::sequential) {
    rows.resize(NeighbourOffsets::kKinds);
    for (std::int32_t start = 0; start < sites; start += columns) {
      RowLinks& row = rows[offsets.kind(start)];
      if (row.left.empty()) row = links_of_row(*this, start);
    }
    return;
  }
  if (has_fixed_sites) free_sites = geometry.free_sites();
  classes.assign(sites + 1, initial_state(model) == kFieldState ? ChangeBounds::kInField : 0);
  for (const std::int64_t exposed : geometry.exposed_sites()) {
    const auto site = static_cast<std::int32_t>(exposed);
    for (int k = 0; k < offsets.count(); ++k) {
      classes[site] += int{lattice[offsets.neighbour(site, k)] != lattice[site]};
    }
  }
}

void GeneralRun::change(std::int32_t site, State state) {
  const State before = std::exchange(lattice[site], state);
  --counts[before];
  ++counts[state];
  if (classes.empty()) return;
  classes[site] = state == kFieldState ? ChangeBounds::kInField : 0;
  for (int k = 0; k < offsets.count(); ++k) {
    const std::int32_t other = offsets.neighbour(site, k);
    classes[site] += int{lattice[other] != state};
    classes[other] += int{lattice[other] == before} - int{lattice[other] == state};
  }
}

}  // namespace pottsnuc
