// The values of the keys `lattice` and `pinned`.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/number_grid.hpp"
#include "input/plan.hpp"
#include "input/toml_file.hpp"
#include "points/setting.hpp"

namespace pottsnuc::input {

/// One lattice or mask, with what is needed to report a conflict with another setting.
struct LatticeFile {
  std::string name{};
  Grid grid{};  ///< empty for "none"
  std::size_t size = 0;
  int highest_state = 0;
  std::string highest_state_place{};
  std::string spin_place{};  ///< of the first -1, if the file holds Ising spins
};

// These throw an InputError that gives the place and the remedy.

/// Reads the bytes of a text file or a NumPy file.
LatticeFile parse_lattice_file(std::string bytes, const std::string& name, const SiteValues& kind);

/// Reads each item of an entry, which is a path, an inline lattice or "none".
std::vector<LatticeFile> read_lattice_files(const Entry& entry, const SiteValues& kind);

/// Checks that every lattice of a scan suits every value of q and every mask.
void check_lattice_files(std::span<const LatticeFile> lattices, std::span<const LatticeFile> masks,
                         std::span<const Value> q_values);

/// The text that read_lattice_files() turns into this grid without reading a file.
std::string grid_text(const Grid& grid, const SiteValues& kind);

/// The names of files, by their key (lattice or pinned) and their Grid::digest().
using FileNames = std::map<std::pair<std::string_view, std::uint64_t>, std::string>;

/// Adds a note with the numbers of free, pinned, vacant and stable sites for each given lattice,
/// and a warning where those suggest a mistake.
void report_lattices(const FileNames& names, Plan& plan);

}  // namespace pottsnuc::input
