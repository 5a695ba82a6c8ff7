// Reads tests/exact_lattices.csv, the exact values on lattices with boundaries and impurities.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <fstream>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "methods/direct/direct_sampler.hpp"
#include "physics/statistics.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// The layout of a lattice written row by row, such as "1111/1b11/1011/1111". A digit is a free
/// site's state, 0 is a vacancy, and a, b, c, ... are sites pinned in state 1, 2, 3, ...
inline Layout layout_from_rows(Boundary boundary, std::string_view rows) {
  std::vector<std::uint8_t> states;
  std::vector<std::uint8_t> pinned;
  for (const char cell : rows) {
    if (cell == '/') continue;
    const bool is_pinned = cell >= 'a';
    const int state = cell - (is_pinned ? 'a' : '1');
    states.push_back(cell == '0' ? kVacancy : static_cast<State>(state));
    pinned.push_back(is_pinned ? 1 : 0);
  }
  if (std::ranges::count(pinned, 1) == 0) pinned.clear();
  return {boundary, Grid(states), Grid(pinned)};
}

struct ExactLattice {
  std::string row;                    ///< the line of the table, for failure messages
  RunSettings settings;               ///< the model and the layout; all else is the default
  std::optional<std::int64_t> basin;  ///< given where `value` is a committor
  double value = 0;                   ///< the mean nucleation time, or the committor
};

inline std::vector<ExactLattice> exact_lattices() {
  std::vector<ExactLattice> table;
  std::ifstream file(TESTS_DIR "/exact_lattices.csv");
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with('#') || line.starts_with("q,")) continue;
    std::istringstream stream(line);
    std::array<std::string, 9> cells;
    for (std::string& cell : cells) std::getline(stream, cell, ',');
    const auto& [q, temperature, field, rule, order, boundary, rows, basin, value] = cells;

    ExactLattice& exact = table.emplace_back();
    exact.row = line;
    exact.settings.model = {
        std::stoi(q),     static_cast<int>(rows.find('/')), std::stod(temperature),
        std::stod(field), from_name<Rule>(rule).value(),    from_name<Order>(order).value()};
    exact.settings.layout = layout_from_rows(boundary == "helical" ? Boundary::helical
                                             : boundary == "open"  ? Boundary::open
                                                                   : Boundary::periodic,
                                             rows);
    if (!basin.empty()) exact.basin = std::stoi(basin);
    exact.value = std::stod(value);
  }
  if (table.empty()) throw std::runtime_error("tests/exact_lattices.csv is missing or empty");
  return table;
}

inline std::vector<double> direct_times(const RunSettings& settings, int runs) {
  const auto sampler = make_direct_sampler(settings);
  std::vector<double> times;
  for (int replica = 0; replica < runs; ++replica) {
    const Outcome outcome = run_to_end(*sampler, {run_key(kSeed, settings.model, replica)});
    times.push_back(static_cast<double>(outcome.summary.time));
  }
  return times;
}

}  // namespace pottsnuc
