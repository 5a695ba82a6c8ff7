// Turns what `run` and `resume` ask for into a Change, and applies it. Both functions tell whether
// anything changed. They throw InputError, with the campaign as it was, if the change is refused.
#pragma once

#include <string>
#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// `run`: brings a campaign, new or stored, in line with a plan. Stored points keep their order,
/// and new ones follow. A dropped point stays dropped, whether the plan lists it or not.
bool extend(Campaign& campaign, const Plan& plan);

/// The changes that `resume` takes. The texts are lists of point numbers.
struct Amendment {
  std::vector<Override> options;
  std::string points;  ///< the points that the options are for; all, if empty
  std::string drop;
  std::string undrop;
};

/// `resume`. An option that makes a point a different one, such as a new method, gives up the old
/// point and continues with the new one, which is added unless the campaign has it. Applying the
/// same amendment a second time changes nothing.
bool amend(Campaign& campaign, const Amendment& amendment);

}  // namespace pottsnuc
