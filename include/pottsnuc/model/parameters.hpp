#pragma once

#include <cstdint>

namespace pottsnuc {

/// How one site is updated; docs/reference/model.md has the formulas.
enum class Rule : std::uint8_t { heat_bath, glauber, metropolis };

/// Which site is updated next.
enum class Order : std::uint8_t { sequential, random };

/// The physical values that define the dynamics.
struct Parameters {
  int q = 2;                 ///< number of states, 2 to 255
  int size = 31;             ///< L, 3 to 32768
  double temperature = 0.5;  ///< T/Tc
  double field = 0;          ///< h, on state 2 and in units of kT; the Ising model has h = 2H/kT
  Rule rule = Rule::heat_bath;
  Order order = Order::sequential;

  bool operator==(const Parameters&) const = default;
};

}  // namespace pottsnuc
