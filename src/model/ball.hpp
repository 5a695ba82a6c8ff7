// A round droplet, on any geometry.
#pragma once

#include <span>

#include "model/geometry.hpp"

namespace pottsnuc {

/// Puts about `sites` sites in the middle of the lattice into `state`. They form a disc or a ball
/// when the lattice is drawn with its true angles.
void plant_ball(const Parameters& model, double sites, State state, std::span<State> lattice);

/// The side that a lattice needs, as a multiple of the side of a square or cubic one that leaves
/// the same room around a round droplet of as many sites.
double relative_side(const Parameters& model);

}  // namespace pottsnuc
