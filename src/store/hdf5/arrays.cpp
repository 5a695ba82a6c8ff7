#include "store/hdf5/arrays.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "sampling/packed_lattice.hpp"

namespace pottsnuc::hdf5 {

Handle make_space(const Shape& shape) {
  return Handle(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

Shape shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  Shape shape(static_cast<std::size_t>(check(H5Sget_simple_extent_ndims(space))));
  check(H5Sget_simple_extent_dims(space, shape.data(), nullptr));
  return shape;
}

Handle open_dataset(hid_t parent, const std::string& path) {
  try {
    return Handle(H5Dopen2(parent, path.c_str(), H5P_DEFAULT));
  } catch (const Error& error) {
    throw Error("cannot open /" + path + ": " + error.what(), error.system_cause());
  }
}

Handle create_dataset(hid_t parent, const std::string& path, hid_t type, hid_t space,
                      hid_t creation) {
  return Handle(
      H5Dcreate2(parent, path.c_str(), type, space, with_parents(), creation, H5P_DEFAULT));
}

std::vector<std::string> link_names(hid_t parent, const std::string& group) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  // Any other order builds a table first, and HDF5 1.10 crashes if damage interrupts that.
  check(H5Literate_by_name(parent, group.c_str(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, add,
                           &names, H5P_DEFAULT));
  return names;
}

void write_bytes(hid_t parent, const std::string& path, ByteView bytes, Shape shape) {
  if (shape.empty()) shape = {bytes.size()};
  Shape chunk = shape;
  chunk[0] = std::min<hsize_t>(shape[0], 1U << 20U);
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_chunk(creation, static_cast<int>(chunk.size()), chunk.data()));
  check(H5Pset_fletcher32(creation));
  Handle dataset = create_dataset(parent, path, H5T_NATIVE_UINT8, make_space(shape), creation);
  check(H5Dwrite(dataset, H5T_NATIVE_UINT8, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
  dataset.close();
}

Bytes read_bytes(hid_t parent, const std::string& path, std::size_t dimensions) {
  const Handle dataset = open_dataset(parent, path);
  const Shape shape = shape_of(dataset);
  if (shape.size() != dimensions) throw Error(path + " has the wrong shape");
  Bytes bytes(std::accumulate(shape.begin(), shape.end(), hsize_t{1}, std::multiplies{}));
  check(H5Dread(dataset, H5T_NATIVE_UINT8, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
  return bytes;
}

void write_lattices(hid_t parent, const std::string& path, const std::vector<ByteView>& packed,
                    const Parameters& model, bool stacked) {
  const Sides sides = sides_of(model);
  Shape shape(sides.begin(), sides.end());
  Shape chunk = shape;
  if (stacked) {
    shape.insert(shape.begin(), packed.size());
    chunk.insert(chunk.begin(), 1);
  }
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_chunk(creation, static_cast<int>(chunk.size()), chunk.data()));
  check(H5Pset_deflate(creation, 1));
  Handle dataset = create_dataset(parent, path, H5T_NATIVE_UINT8, make_space(shape), creation);
  Shape offset(shape.size());
  for (const ByteView lattice : packed) {
    check(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, offset.data(), lattice.size(), lattice.data()));
    ++offset[0];
  }
  dataset.close();
}

std::vector<Bytes> read_lattices(hid_t parent, const std::string& path,
                                 const RunSettings& settings) {
  const Handle dataset = open_dataset(parent, path);
  const auto sites = static_cast<std::size_t>(site_count(settings.model));
  std::vector<State> states(
      static_cast<std::size_t>(check(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset))))));
  check(H5Dread(dataset, H5T_NATIVE_UINT8, H5S_ALL, H5S_ALL, H5P_DEFAULT, states.data()));
  for (State& state : states) --state;
  std::vector<Bytes> packed;
  std::span<const State> rest = states;
  do {
    const auto lattice = rest.first(std::min(sites, rest.size()));
    if (!lattice_fits(lattice, settings.model, settings.layout)) {
      throw Error(path + " does not hold lattices of its point");
    }
    packed.push_back(pack_lattice(lattice));
    rest = rest.subspan(sites);
  } while (!rest.empty());
  return packed;
}

}  // namespace pottsnuc::hdf5
