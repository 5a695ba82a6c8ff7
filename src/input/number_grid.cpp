#include "input/number_grid.hpp"

#include <fmt/ranges.h>
#include <algorithm>
#include "model/lattice.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {

std::string NumberGrid::place(std::size_t index) const {
  const std::size_t row = index / sides.back();
  const std::size_t column = index % sides.back();
  if (!lines.empty()) return fmt::format("{}:{}, column {}", name, lines[row], column + 1);
  if (sides.size() == 2) return fmt::format("{}[{}, {}]", name, row, column);
  return fmt::format("{}[{}, {}, {}]", name, row / sides[1], row % sides[1], column);
}

Sides checked_sides(const std::string& name, const std::vector<std::size_t>& sides) {
  const auto [shortest, longest] = std::ranges::minmax(sides);
  double cells = 1;
  for (const std::size_t side : sides) cells *= static_cast<double>(side);
  if (shortest < kMinOpenSize || longest > kMaxGivenSize || cells > kMaxGivenCells) {
    refuse("{}: it is {}; give sides from {} to {}, and at most {} sites{}", name,
           fmt::join(sides, " x "), kMinOpenSize, kMaxGivenSize, kMaxGivenCells,
           sides.size() > 2 && shortest == 1 ? ", or save one frame or channel of it" : "");
  }
  return {sides.begin(), sides.end()};
}

}  // namespace pottsnuc::input
