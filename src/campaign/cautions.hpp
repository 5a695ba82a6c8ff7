#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sampling/settings.hpp"

namespace pottsnuc {

/// About settings that can be run, but whose ⟨t⟩ is not what it seems to be.
struct Caution {
  std::string_view label;  ///< a few words, for a table
  std::string text;
};

std::vector<Caution> cautions_on(const RunSettings& settings);

}  // namespace pottsnuc
