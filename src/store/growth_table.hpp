#pragma once

#include "campaign/campaign.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc {

/// Every file has the table, if with no rows, so that a user's can never be taken for it.
void write_growth_table(hid_t file, const Campaign& campaign);
void read_growth_table(hid_t file, Campaign& campaign);

}  // namespace pottsnuc
