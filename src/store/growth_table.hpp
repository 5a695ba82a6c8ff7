#pragma once

#include "campaign/campaign.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc {

/// Only campaigns with growth points have the table. Elsewhere its name stays free for users, as
/// it was in format 1.
void write_growth_table(hid_t file, const Campaign& campaign);
void read_growth_table(hid_t file, Campaign& campaign);

}  // namespace pottsnuc
