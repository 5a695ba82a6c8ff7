#include "observe/disorder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/generators.hpp"

namespace pottsnuc {
namespace {

/// Marks a site that is left out. It is not a state, and all its bits are set.
constexpr State kLeftOut = kMaxStates;

/// The number of places, of `count`, at which two arrays agree. The inner loop adds to separate
/// byte counters, which compilers vectorize for any CPU.
std::int64_t equal_pairs(const State* one, const State* other, std::int64_t count) {
  constexpr std::int64_t kWidth = 32;
  constexpr std::int64_t kMostInAByte = 255;
  std::int64_t equal = 0;
  std::int64_t i = 0;
  while (count - i >= kWidth) {
    std::array<std::uint8_t, kWidth> counters{};
    const std::int64_t end = i + kWidth * std::min(kMostInAByte, (count - i) / kWidth);
    for (; i < end; i += kWidth) {
      for (std::int64_t k = 0; k < kWidth; ++k) counters[k] += one[i + k] == other[i + k] ? 1 : 0;
    }
    equal += std::accumulate(counters.begin(), counters.end(), 0);
  }
  for (; i < count; ++i) equal += one[i] == other[i] ? 1 : 0;
  return equal;
}

}  // namespace

std::vector<State> disordered_lattice(StreamKey key, const Parameters& model) {
  SplitMix words(derive_key(key, Purpose::initial_lattice).low);
  std::vector<State> lattice(static_cast<std::size_t>(site_count(model)));
  for (State& state : lattice) state = static_cast<State>(uniform_below(words(), model.q));
  return lattice;
}

std::int64_t bond_count(const Geometry& geometry) {
  const bool open = geometry.boundary() == Boundary::open;
  return 2 * (geometry.site_count() - (open ? geometry.size() : 0));
}

std::int64_t like_bonds(std::span<const State> lattice, const Geometry& geometry) {
  const State* const first = lattice.data();
  const std::int64_t size = geometry.size();
  const std::int64_t last = geometry.site_count() - 1;
  const std::int64_t last_row = last + 1 - size;
  const auto like = [&](std::int64_t site, std::int64_t other) {
    return other != kNoSite && first[site] == first[other] ? 1 : 0;
  };
  const auto right_of = [&](std::int64_t site) { return geometry.square_neighbours(site).front(); };

  std::int64_t count = equal_pairs(first, first + size, last_row);
  const std::int64_t below = geometry.square_neighbours(last_row).back();
  if (below != kNoSite) count += equal_pairs(first + last_row, first + below, size);

  // Each site is first compared with the next one. Where rows do not continue into one another,
  // the comparisons at their ends are then replaced.
  count += equal_pairs(first, first + 1, last) + like(last, right_of(last));
  if (right_of(size - 1) == size) return count;
  for (std::int64_t site = size - 1; site < last; site += size) {
    count += like(site, right_of(site)) - like(site, site + 1);
  }
  return count;
}

std::int64_t nucleated_unlike_bonds(int q, std::int64_t bonds, double threshold) {
  // The last factor keeps a whole number from being rounded down to the one below.
  return static_cast<std::int64_t>(threshold * (1 - 1 / std::sqrt(q)) * static_cast<double>(bonds) *
                                   (1 + 1e-15));
}

OrderedSites::OrderedSites(const Geometry& geometry)
    : size_(geometry.size()),
      sites_(geometry.site_count()),
      states_(sites_ + 2 * size_),
      interior_(states_.size()) {
  for (std::int64_t site = 0; site < sites_; ++site) {
    std::array<std::int64_t, 4> around = geometry.square_neighbours(site);
    if (around == helical_neighbours(site, size_)) continue;
    std::ranges::replace(around, kNoSite, site);
    edge_sites_.push_back({site, around});
  }
}

void OrderedSites::apply(std::vector<State>& padded, State* out, auto combine) const {
  // The main loop has no branches and reads no members, so that compilers vectorize it.
  const std::int64_t size = size_;
  const std::int64_t sites = sites_;
  State* const in = padded.data() + size;
  std::copy_n(in + sites - size, size, in - size);
  std::copy_n(in, size, in + sites);
  for (std::int64_t i = 0; i < sites; ++i) {
    out[i] = combine(in[i], in[i + 1], in[i - 1], in[i - size], in[i + size]);
  }
  for (const auto& [site, around] : edge_sites_) {
    out[site] = combine(in[site], in[around[0]], in[around[1]], in[around[2]], in[around[3]]);
  }
}

void OrderedSites::find(std::span<const State> lattice, SparseLattice& sparse) {
  std::ranges::copy(lattice, states_.begin() + size_);
  apply(states_, interior_.data() + size_, [](State self, auto... around) -> State {
    return static_cast<State>((... | (self ^ around))) == 0 ? self : kLeftOut;
  });
  // An interior neighbour has the site's own state, so the result is that state or kLeftOut.
  apply(interior_, states_.data(), [](auto... states) -> State { return (... & states); });
  find_segments({states_.data(), lattice.size()}, kLeftOut, sparse);
}

}  // namespace pottsnuc
