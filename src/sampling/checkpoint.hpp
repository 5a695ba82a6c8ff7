// The common layout of a sampler's checkpoint: one byte for the format version, and then the
// values.
//
// A checkpoint names its own version because it may be carried, unread, into a file of a later
// format. A field that older checkpoints lack is listed under `if (archive.format() >= N)`.
#pragma once

#include <cstdint>

#include "sampling/archive.hpp"

namespace pottsnuc {

Bytes encode_checkpoint(const auto&... values) {
  return encode(static_cast<std::uint8_t>(kFormatVersion), values...);
}

/// Throws DecodeError unless `checkpoint` holds exactly these values, in a known format.
void decode_checkpoint(ByteView checkpoint, auto&... values) {
  if (checkpoint.empty() || checkpoint.front() < 1 || checkpoint.front() > kFormatVersion) {
    throw DecodeError("a checkpoint has an unknown version");
  }
  Decoder(checkpoint.subspan(1), checkpoint.front()).finish(values...);
}

}  // namespace pottsnuc
