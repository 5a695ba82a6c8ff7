#pragma once

#include <cstdint>
#include <system_error>

#include "campaign/campaign.hpp"
#include "points/input_error.hpp"
#include "store/context.hpp"

namespace pottsnuc {

/// Random numbers that identify one version of the file and the version that it replaced.
struct Revision {
  std::uint64_t current = 0;
  std::uint64_t previous = 0;
};

struct StoredCampaign {
  Campaign campaign;
  Revision revision;
  std::string release;               ///< that wrote the file
  std::vector<std::string> remarks;  ///< on parts of the file that were deleted or are unreadable
};

/// The system failed to read a file, which does not mean that the file is damaged.
class ReadError : public InputError {
 public:
  ReadError(const Path& path, std::error_code cause);

  /// On NFS, reading an open file fails in this way once another node has replaced or deleted it.
  [[nodiscard]] bool is_stale() const { return cause_.value() == ESTALE; }

 private:
  std::error_code cause_;
};

/// Writes a new HDF5 file, including whatever a user has added to its predecessor. It then reads
/// the tables and the additions back, and throws if they are wrong.
void write_campaign_file(const Path& path, const Campaign& campaign, Revision revision,
                         WriteContext context);

/// Reads the HDF5 file alone; runs and their datasets that were deleted are simply absent.
/// Throws InputError if it is damaged or not a campaign, and ReadError if the system fails.
StoredCampaign read_campaign_file(const Path& path, ReadRecordings recordings);

}  // namespace pottsnuc
