#include "input/lattice_file.hpp"

#include <functional>
#include <numeric>
#include "input/inline_grid.hpp"
#include "points/input_error.hpp"
#include "support.hpp"

/// A file or an inline lattice is refused, or gives a whole array. A file's lattice also survives
/// being written inline. Start from copies of jobs/lattices/*, a small .npy file and an inline
/// lattice.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pottsnuc::input;
  constexpr pottsnuc::SiteValues kStates{.offset = 1};
  const std::string_view bytes = as_text(data, size);
  const auto cells_of = [](const pottsnuc::Sides& sides) {
    return std::accumulate(sides.begin(), sides.end(), std::size_t{1}, std::multiplies());
  };
  LatticeFile file;
  try {
    if (is_inline_grid(bytes)) {
      const NumberGrid grid = read_inline_grid(bytes);
      require(grid.values.size() == cells_of(grid.sides));
      return 0;
    }
    file = parse_lattice_file(std::string(bytes), "fuzz", kStates);
  } catch (const pottsnuc::InputError&) {
    return 0;
  }
  require(file.grid.cells().size() == cells_of(file.grid.sides()));
  const Entry entry{.key = "lattice", .text = grid_text(file.grid, kStates), .place = ""};
  require(LatticeReader().read(entry, kStates).at(0).grid == file.grid);
  return 0;
}
