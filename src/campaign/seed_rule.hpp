// What a point may claim about its time if it starts from a seed droplet.
#pragma once

#include "points/estimate.hpp"
#include "points/point_record.hpp"

namespace pottsnuc {

/// Leaves ⟨t⟩ in `found` only if the lattices in which the seed dissolves have been measured, or
/// cannot matter. Otherwise it leaves a lower bound. Adds the share of seeds that grow, and their
/// time, where direct runs establish them.
void apply_seed_rule(const PointRecord& record, Estimate& found);

}  // namespace pottsnuc
