#pragma once

#include "store/campaign_file.hpp"

namespace pottsnuc {

inline Path journal_path(const Path& campaign) { return beside(campaign, ".journal"); }

/// The HDF5 file at `path`, which is no link, with its journal applied.
StoredCampaign read_with_journal(const Path& path, const Notify& notify);

}  // namespace pottsnuc
