#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "methods/growth/spans.hpp"

namespace pottsnuc::growth {

/// The radius of the critical droplet, roughly: the Ising tension at this coupling, over |h|.
double critical_radius(const Parameters& model);

/// A disc this wide is so far past the top of the barrier that it does not shrink.
inline double planted_radius(const Parameters& model) { return 2 * critical_radius(model) + 4; }

/// The initial state, with a disc of a stable state in its middle.
std::vector<State> planted_lattice(const Parameters& model);

/// The largest region of sites outside the initial state, wherever it has drifted.
struct Droplet {
  Droplet(std::span<const State> lattice, const Parameters& model);

  std::int64_t area = 0;       ///< with its holes
  std::int64_t clearance = 0;  ///< empty rows or columns, whichever are fewer, up to its own image
  Spans rivals;                ///< the other regions that are large enough to grow
};

}  // namespace pottsnuc::growth
