// The binary encodings of formats 1 to 3.
#pragma once

#include "points/update.hpp"

namespace pottsnuc::migration {

/// A direct run's checkpoint in the present encoding. Throws DecodeError if it is not one.
Bytes direct_checkpoint(ByteView earlier);

/// A journal record, with its checkpoints and results still in their earlier encodings.
Update decode_update(ByteView record, std::uint64_t format);

/// A result in the present encoding. Members that were added since keep their defaults.
Bytes present_result(std::string_view method, ByteView earlier);

/// The method of a run that a chooser's point finished.
std::string method_of_run(const Summary& run, ByteView earlier_result);

}  // namespace pottsnuc::migration
