// The one operation through which `run` and `resume` change a campaign. `merge` applies the same
// limits.
#pragma once

#include <optional>
#include <vector>

#include "campaign/campaign.hpp"
#include "methods/totals.hpp"
#include "points/input_error.hpp"

namespace pottsnuc {

/// The points that a campaign should have, each as the user asks for it.
struct Change {
  /// One entry for each stored point. An empty one removes a point that has not begun.
  std::vector<std::optional<Point>> stored;
  std::vector<Point> added;
};

/// The change that leaves the campaign as it is.
Change no_change(const Campaign& campaign);

/// Applies the change, and tells whether anything changed. Throws InputError, and leaves the
/// campaign as it was, if that would lose or alter a run that has begun, or exceed a limit.
bool apply_change(Campaign& campaign, const Change& change);

/// The error for a change that would lose stored runs of this point.
InputError loss_of_runs(const Campaign& campaign, std::size_t point, std::string_view reason);

/// What the campaign's points ask for, which is what the limits on a campaign apply to.
Totals totals_of(const Campaign& campaign);

}  // namespace pottsnuc
