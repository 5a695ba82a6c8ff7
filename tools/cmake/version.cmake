# Script: writes OUTPUT, the header version.hpp. An unchanged header keeps its date, so nothing is
# rebuilt for it.
get_filename_component(source "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)

set(commit "$Format:%h$")  # git archive fills this in
if(commit MATCHES "Format")
  set(commit unknown)
endif()
if(EXISTS "${source}/.git")
  execute_process(COMMAND git describe --always --dirty --abbrev=12 --exclude=*
                  WORKING_DIRECTORY "${source}" OUTPUT_VARIABLE described
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(described)
    set(commit "${described}")
  endif()
endif()

file(CONFIGURE OUTPUT "${OUTPUT}" @ONLY CONTENT [[
#pragma once

#include <string_view>

namespace pottsnuc {

inline constexpr std::string_view kVersion = "@VERSION@";
inline constexpr std::string_view kCommit = "@commit@";

}  // namespace pottsnuc
]])
