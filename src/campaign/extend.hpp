#pragma once

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Brings a campaign, new or stored, in line with a plan, and tells whether anything changed.
/// Stored points keep their order and new ones follow. Those that were given up stay so, listed or
/// not. Throws InputError, with the campaign as it was, if that would drop or alter a begun run.
bool extend(Campaign& campaign, const Plan& plan);

}  // namespace pottsnuc
