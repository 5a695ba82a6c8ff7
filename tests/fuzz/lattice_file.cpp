#include "input/lattice_file.hpp"

#include "input/inline_grid.hpp"
#include "points/input_error.hpp"
#include "support.hpp"

/// A file or an inline lattice is refused, or gives a square. A file's lattice also survives being
/// written inline. Start from copies of jobs/lattices/*, a small .npy file and an inline lattice.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pottsnuc::input;
  constexpr pottsnuc::SiteValues kStates{.offset = 1};
  const std::string_view bytes = as_text(data, size);
  LatticeFile file;
  try {
    if (is_inline_grid(bytes)) {
      const NumberGrid grid = read_inline_grid(bytes);
      require(grid.values.size() == grid.size * grid.size);
      return 0;
    }
    file = parse_lattice_file(std::string(bytes), "fuzz", kStates);
  } catch (const pottsnuc::InputError&) {
    return 0;
  }
  require(file.grid.cells().size() == file.size * file.size);
  const Entry entry{.key = "lattice", .text = grid_text(file.grid, kStates), .place = ""};
  require(LatticeReader().read(entry, kStates).at(0).grid == file.grid);
  return 0;
}
