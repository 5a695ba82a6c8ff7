#pragma once

#include <span>
#include <string>
#include <string_view>

namespace pottsnuc::input {

/// What someone who typed an unknown name may have meant.
struct Hint {
  std::string_view name;  ///< one of the known names; empty if none is likely
  std::string_view note;  ///< how it differs from what was typed, or what to do instead
};

/// Looks for a synonym first, such as L, beta or threads, and then for a similar spelling. If no
/// known name is close, the hint is empty. Hyphens and underscores count as the same.
Hint hint_for(std::string_view typed, std::span<const std::string_view> known);

}  // namespace pottsnuc::input
