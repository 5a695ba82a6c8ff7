#pragma once

#include <cstdint>

#include "campaign/campaign.hpp"
#include "store/notify.hpp"
#include "store/posix_file.hpp"

namespace pottsnuc {

/// Random labels of one writing of the file and of the one before it.
struct Revision {
  std::uint64_t current = 0;
  std::uint64_t previous = 0;
};

struct StoredCampaign {
  Campaign campaign;
  Revision revision;
  std::vector<std::string> remarks;  ///< on parts of the file that were deleted or are unreadable
};

/// Writes a new HDF5 file, with whatever a user has added to `predecessor` if that exists.
void write_campaign_file(const Path& path, const Campaign& campaign, Revision revision,
                         const Path& predecessor, const Notify& notify);

/// Reads the HDF5 file alone; runs and their datasets that were deleted are simply absent.
/// Throws InputError if it is damaged or no campaign, and ReadError if the system fails.
StoredCampaign read_campaign_file(const Path& path);

}  // namespace pottsnuc
