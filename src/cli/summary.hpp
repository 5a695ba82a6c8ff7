#pragma once

#include <string>

#include "campaign/campaign.hpp"

namespace pottsnuc {

struct WorkLeft {
  double core_seconds = 0;
  std::int64_t unknown_points =
      0;  ///< have no finished run to judge by, or may never end, and are not counted
};

WorkLeft work_left(const Campaign& campaign);

/// A table of each point's progress and ⟨t⟩ ± error and D[t].
std::string results_table(const Campaign& campaign);

/// A table of each point's settings.
std::string settings_table(const Campaign& campaign);

/// The first cells of each point's row in any table: its number, its settings and 1/h.
std::vector<std::vector<std::string>> naming_cells(const Campaign& campaign);

}  // namespace pottsnuc
