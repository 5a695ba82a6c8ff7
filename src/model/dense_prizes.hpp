#pragma once

#include <vector>

#include "model/dense_rules.hpp"

namespace pottsnuc {

/// The prizes of a kind of site, with the chances that make it follow its rule.
std::vector<Lottery::Prize> list_prizes(const Parameters& model, heat_bath::Kind kind);
std::vector<Lottery::Prize> list_prizes(const Parameters& model, proposal::Kind kind);

}  // namespace pottsnuc
