#pragma once

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Brings a campaign, new or stored, in line with a plan, and tells whether anything changed.
/// Stored points keep their order and new ones follow. Throws InputError, with the campaign as it
/// was, if that would drop or alter a run that has begun.
bool extend(Campaign& campaign, const Plan& plan);

}  // namespace pottsnuc
