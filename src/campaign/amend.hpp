#pragma once

#include <string>
#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Changes to a stored campaign, as `resume` takes them. The texts are lists of point numbers.
struct Amendment {
  std::vector<Override> options;
  std::string points;  ///< those that the options are for; all, if empty
  std::string drop;
  std::string undrop;
};

/// Tells whether anything changed; a second time, nothing does. An option that makes a point
/// another one, such as a new method, adds that one and gives up the old. Throws InputError.
bool amend(Campaign& campaign, const Amendment& amendment);

}  // namespace pottsnuc
