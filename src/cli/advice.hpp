#pragma once

#include <compare>
#include <string>
#include <vector>

#include "campaign/campaign.hpp"

namespace pottsnuc {

/// Something that the user should know about a point, and what can be done about it.
struct Advice {
  std::string text;
  std::vector<std::string> changes;  ///< each is options for `resume --points`; kGiveUp aside

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads a defaulted comparison
  auto operator<=>(const Advice&) const = default;
};

inline constexpr const char* kGiveUp = "--drop";

/// Whether the point's runs have gone a long way and none has come to its natural end.
bool is_not_ending(const PointRecord& record);

/// The part of advice_on() that needs no runs.
std::vector<Advice> advice_on_settings(const PointRecord& record);
std::vector<Advice> advice_on(const PointRecord& record);

}  // namespace pottsnuc
