// The compressed form in which checkpoints and campaign files hold a lattice.
#pragma once

#include <span>
#include <vector>

#include "model/geometry.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc {

/// A zlib stream of one byte per site: 1 to q for the states, and 0 for a vacancy. HDF5 stores a
/// deflated chunk in the same form.
Bytes pack_lattice(std::span<const State> lattice);

/// Whether this is a whole lattice of the model, with the vacancies of `layout` and no others,
/// unless each replica draws its own.
bool lattice_fits(std::span<const State> lattice, const Parameters& model, const Layout& layout);

/// Throws DecodeError unless the bytes hold a lattice that fits.
std::vector<State> unpack_lattice(ByteView packed, const Parameters& model,
                                  const Layout& layout = {});

}  // namespace pottsnuc
