#pragma once

#include <cstdint>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// What the tightest node of a job has to offer.
struct Memory {
  std::int64_t node_bytes = 0;     ///< free, and within the job's control group
  std::int64_t process_bytes = 0;  ///< as `ulimit -v` allows
  std::int64_t ranks_on_node = 1;
};

Memory local_memory();

/// Throws InputError if the runs that are left cannot fit.
void require_memory(const Campaign& campaign, const Memory& memory);

}  // namespace pottsnuc
