#pragma once

#include "points/update.hpp"

namespace pottsnuc {

/// Decodes a journal record of format 1 or 2. Those formats had a separate member for the result of
/// each method, where later ones have Extras::result.
Update decode_format2_update(ByteView record, std::uint64_t format);

}  // namespace pottsnuc
