#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// The memory that is available on one node of a job.
struct Memory {
  std::string host;
  std::int64_t node_bytes = 0;     ///< free, and within the job's control group
  std::int64_t process_bytes = 0;  ///< as `ulimit -v` allows
  std::int64_t ranks_on_node = 1;

  /// Counts another rank on the same node, and keeps the lower of the limits that the two see.
  void add_rank(const Memory& other);
};

Memory local_memory();

/// Throws InputError if the runs that are left cannot fit on each node. The master's node is first.
void require_memory(const Campaign& campaign, const std::vector<Memory>& nodes);

}  // namespace pottsnuc
