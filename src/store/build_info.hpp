#pragma once

#include <string_view>

namespace pottsnuc {

// Functions rather than constants, so that a new commit recompiles one small file.
std::string_view version();
std::string_view commit();

}  // namespace pottsnuc
