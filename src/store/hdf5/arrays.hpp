#pragma once

#include <string>
#include <vector>

#include "pottsnuc/model/parameters.hpp"
#include "sampling/settings.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

using Shape = std::vector<hsize_t>;

Handle make_space(const Shape& shape);
Shape shape_of(hid_t dataset);
Handle open_dataset(hid_t parent, const std::string& path);
/// Also creates missing parent groups.
Handle create_dataset(hid_t parent, const std::string& path, hid_t type, hid_t space,
                      hid_t creation);
std::vector<std::string> link_names(hid_t parent, const std::string& group);

/// Bytes with a checksum, as a list unless a shape is given.
void write_bytes(hid_t parent, const std::string& path, ByteView bytes, Shape shape = {});
Bytes read_bytes(hid_t parent, const std::string& path, std::size_t dimensions = 1);

/// Packed lattices, as an array with the lattice's shape. If `stacked`, a first axis counts them.
void write_lattices(hid_t parent, const std::string& path, const std::vector<ByteView>& packed,
                    const Parameters& model, bool stacked);
std::vector<Bytes> read_lattices(hid_t parent, const std::string& path,
                                 const RunSettings& settings);

}  // namespace pottsnuc::hdf5
