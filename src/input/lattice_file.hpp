// The values of the keys `lattice` and `pinned`.
#pragma once

#include <map>
#include <optional>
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
  std::string label{};  ///< the name as it was typed, or else the start of the hash
  Grid grid{};          ///< empty for "none"
  int highest_state = 0;
  std::string highest_state_place{};
  std::string spin_place{};  ///< of the first -1, if the file holds Ising spins
};

// These throw an InputError that gives the place and the remedy.

/// Reads the bytes of a text file or a NumPy file.
LatticeFile parse_lattice_file(std::string bytes, const std::string& name, const SiteValues& kind,
                               std::span<const Sides> rectangles = {});

/// Reads the lattices and masks of one plan. Each is read once, however many scans name it.
class LatticeReader {
 public:
  /// See read_text_grid() for `rectangles`.
  explicit LatticeReader(std::vector<Sides> rectangles = {}) : rectangles_(std::move(rectangles)) {}

  /// Reads each item of an entry, which is a path, an inline lattice or "none".
  std::vector<LatticeFile> read(const Entry& entry, const SiteValues& kind);

  /// Gives each point that has no label the names of its files.
  void add_labels(std::span<Point> points) const;

  /// Adds a note with the numbers of free, pinned, vacant and stable sites for each given lattice,
  /// a warning where those suggest a mistake, and one that names equal files.
  void report(Plan& plan) const;

 private:
  const LatticeFile& read_once(std::string_view item, const Entry& entry, const SiteValues& kind);
  [[nodiscard]] std::string names_and_hashes(const Layout& layout) const;

  std::vector<Sides> rectangles_;
  // The bool in these keys tells a lattice from a mask.
  std::map<std::pair<bool, std::string>, LatticeFile> by_item_;
  std::map<std::pair<bool, std::uint64_t>, LatticeFile> by_digest_;
  std::vector<std::string> equal_files_;
  std::size_t sites_ = 0;
};

/// Checks that every lattice of a scan suits every value of q and every mask.
void check_lattice_files(std::span<const LatticeFile> lattices, std::span<const LatticeFile> masks,
                         std::span<const Value> q_values);

/// The text that LatticeReader turns into this grid without reading a file.
std::string grid_text(const Grid& grid, const SiteValues& kind);

/// Says how zeros were read, if the lattice could also be meant to count its states from 0.
std::optional<std::string> remark_on_zeros(const RunSettings& settings);

}  // namespace pottsnuc::input
