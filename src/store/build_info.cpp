#include "store/build_info.hpp"

#include "version.hpp"

namespace pottsnuc {

std::string_view version() { return kVersion; }
std::string_view commit() { return kCommit; }

}  // namespace pottsnuc
