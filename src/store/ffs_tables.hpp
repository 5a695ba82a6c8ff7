#pragma once

#include "campaign/campaign.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc {

/// /ffs: the finished forward-flux estimates.
void write_ffs_tables(hid_t file, const Campaign& campaign);
void read_ffs_tables(hid_t file, Campaign& campaign);

}  // namespace pottsnuc
