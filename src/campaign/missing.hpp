#pragma once

// Finished runs without the trace, snapshot or droplet lattices that their point asks for. Users
// delete those to shrink a file. The runs still count until a job makes them again from their keys.

#include <cstdint>

#include "campaign/campaign.hpp"

namespace pottsnuc {

std::int64_t count_missing(const Campaign& campaign);

/// Makes those runs unfinished, and tells how many there were.
std::int64_t reopen_missing(Campaign& campaign);

}  // namespace pottsnuc
