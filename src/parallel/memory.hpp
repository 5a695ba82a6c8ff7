#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// What one node of a job has to offer.
struct Memory {
  std::string host;
  std::int64_t node_bytes = 0;     ///< free, and within the job's control group
  std::int64_t process_bytes = 0;  ///< as `ulimit -v` allows
  std::int64_t ranks_on_node = 1;

  /// Takes in the view of another rank on the same node.
  void add_rank(const Memory& its);
};

Memory local_memory();

/// Throws InputError if the runs that are left cannot fit on each node. The master's is first.
void require_memory(const Campaign& campaign, const std::vector<Memory>& nodes);

}  // namespace pottsnuc
