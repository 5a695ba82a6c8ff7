#pragma once

#include <array>
#include <cstdint>

namespace pottsnuc {

/// How one site is updated; docs/reference/model.md has the formulas.
enum class Rule : std::uint8_t { heat_bath, glauber, metropolis };

/// Which site is updated next.
enum class Order : std::uint8_t { sequential, random };

/// Which sites are neighbours. docs/reference/model.md has the definitions.
enum class LatticeKind : std::uint8_t { square, cubic, triangular, honeycomb };

/// How the field varies with the sweep number.
enum class Waveform : std::uint8_t { constant, ramp, square, sine };

/// The physical values that define the dynamics.
struct Parameters {
  int q = 2;                 ///< number of states, 2 to 255
  int size = 31;             ///< L, the shortest side
  double temperature = 0.5;  ///< T/Tc
  double field = 0;          ///< h, on state 2 and in units of kT; the Ising model has h = 2H/kT
  Rule rule = Rule::heat_bath;
  Order order = Order::sequential;
  LatticeKind geometry = LatticeKind::square;
  /// All 0 if every side is `size`. Otherwise the sides in the order of a NumPy shape, with a 0
  /// after them in two dimensions.
  std::array<int, 3> sides{};
  Waveform waveform = Waveform::constant;  ///< `field` is its amplitude
  std::int64_t period = 0;                 ///< in sweeps, or the length of the ramp

  bool operator==(const Parameters&) const = default;
};

}  // namespace pottsnuc
