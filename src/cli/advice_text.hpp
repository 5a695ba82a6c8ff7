#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "campaign/campaign.hpp"
#include "campaign/results.hpp"

namespace pottsnuc {

/// "pottsnuc resume FILE", as it must be typed.
std::string resume_text(const std::filesystem::path& file);

/// The advice, and under it a command for each change that it offers for these points.
std::string advice_text(const Advice& advice, std::span<const std::size_t> points,
                        std::string_view resume);

/// Logs each piece of advice once, with the points that it is about.
void log_advice(const Campaign& campaign, std::string_view resume);
/// The same for the advice that depends only on the settings.
void log_cautions(const Campaign& campaign);

}  // namespace pottsnuc
