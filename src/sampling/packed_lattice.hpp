#pragma once

#include <span>
#include <vector>

#include "model/lattice.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc {

/// A lattice as a zlib stream of the states 1..q, which is also HDF5's form of a deflated chunk.
Bytes pack_lattice(std::span<const State> lattice);

/// Throws DecodeError unless the bytes hold a whole lattice of this model.
std::vector<State> unpack_lattice(ByteView packed, const Parameters& model);

}  // namespace pottsnuc
