#include "input/lattice_file.hpp"

#include "points/input_error.hpp"
#include "support.hpp"

/// A file is refused, or gives a square lattice that survives being written inline. Start from
/// copies of jobs/lattices/* and a small .npy file. The campaign_file target reads inline lattices.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pottsnuc::input;
  constexpr pottsnuc::SiteValues kStates{.offset = 1};
  LatticeFile file;
  try {
    file = parse_lattice_file(as_text(data, size), "fuzz", kStates);
  } catch (const pottsnuc::InputError&) {
    return 0;
  }
  require(file.grid.cells().size() == file.size * file.size);
  const Entry entry{.key = "lattice", .text = grid_text(file.grid, kStates), .place = ""};
  require(read_lattice_files(entry, kStates).at(0).grid == file.grid);
  return 0;
}
