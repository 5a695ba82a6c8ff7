#pragma once

// The start from disorder. No state is singled out there, so its decay is measured by the bonds.

#include <cstdint>
#include <span>
#include <vector>

#include "model/lattice.hpp"
#include "model/stream_key.hpp"

namespace pottsnuc {

/// The lattice at sweep 0 of the run with this key: its sites are independent and uniform.
std::vector<State> disordered_lattice(StreamKey key, const Parameters& model);

inline std::int64_t bond_count(const Parameters& model) { return 2 * site_count(model); }

/// The bonds that join two sites in one state. It is cheap enough to ask after every sweep.
std::int64_t like_bonds(std::span<const State> lattice, const Parameters& model);

inline std::int64_t unlike_bonds(std::span<const State> lattice, const Parameters& model) {
  return bond_count(model) - like_bonds(lattice, model);
}

/// A run from disorder has nucleated once at most this many bonds are unlike. A threshold of 0.5 is
/// midway between the two phases at Tc.
std::int64_t nucleated_unlike_bonds(const Parameters& model, double threshold);

}  // namespace pottsnuc
