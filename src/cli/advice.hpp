#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Whether the point's runs have gone a long way and none has come to its natural end.
bool is_not_ending(const PointRecord& record);

/// What the user should know about a point, and what to do about it.
std::vector<std::string_view> advice_on(const PointRecord& record);

/// Logs each piece of advice once, with the points that it is about.
void log_advice(const Campaign& campaign);

}  // namespace pottsnuc
