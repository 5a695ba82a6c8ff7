#pragma once

#include <functional>
#include <string_view>

namespace pottsnuc {

/// Tells the user of something that does not stop the work.
using Notify = std::function<void(std::string_view)>;

inline void notify_nobody(std::string_view /*message*/) {}

}  // namespace pottsnuc
