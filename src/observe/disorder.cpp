#include "observe/disorder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "model/generators.hpp"

namespace pottsnuc {
namespace {

/// At how many of `count` places two arrays agree. The tallies are bytes,
/// side by side, which compilers turn into vectors on any CPU.
std::int64_t equal_pairs(const State* one, const State* other, std::int64_t count) {
  constexpr std::int64_t kWidth = 32;
  constexpr std::int64_t kMostInAByte = 255;
  std::int64_t equal = 0;
  std::int64_t i = 0;
  while (count - i >= kWidth) {
    std::array<std::uint8_t, kWidth> tallies{};
    const std::int64_t end = i + kWidth * std::min(kMostInAByte, (count - i) / kWidth);
    for (; i < end; i += kWidth) {
      for (std::int64_t k = 0; k < kWidth; ++k) tallies[k] += one[i + k] == other[i + k] ? 1 : 0;
    }
    equal += std::accumulate(tallies.begin(), tallies.end(), 0);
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

std::int64_t like_bonds(std::span<const State> lattice, const Parameters& model) {
  const State* const first = lattice.data();
  std::int64_t like = 0;
  for (const std::int64_t step : {1, model.size}) {
    const std::int64_t inside = site_count(model) - step;  // the other bonds cross the seam
    like += equal_pairs(first, first + step, inside) + equal_pairs(first + inside, first, step);
  }
  return like;
}

std::int64_t nucleated_unlike_bonds(const Parameters& model, double threshold) {
  // The margin keeps a whole number whole despite rounding.
  return static_cast<std::int64_t>(threshold * (1 - 1 / std::sqrt(model.q)) *
                                   static_cast<double>(bond_count(model)) * (1 + 1e-15));
}

}  // namespace pottsnuc
