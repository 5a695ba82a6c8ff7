#include "store/hdf5/table.hpp"

#include "store/hdf5/arrays.hpp"
#include "store/hdf5/attributes.hpp"

namespace pottsnuc::hdf5 {
namespace {

constexpr std::size_t kChunkBytes = 1 << 19;  // fits HDF5's default chunk cache

Handle cell_type(const Column& column) {
  const auto resized = [&](hid_t base) {
    Handle type(H5Tcopy(base));
    check(H5Tset_size(type, column.size));
    return type;
  };
  switch (column.kind) {
    case Column::Kind::integer:
      return resized(H5T_NATIVE_INT64);
    case Column::Kind::natural:
      return resized(H5T_NATIVE_UINT64);
    case Column::Kind::real:
      return resized(column.size == sizeof(float) ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE);
    case Column::Kind::flag:
      return flag_type();
    case Column::Kind::text:
      break;
  }
  Handle text = resized(H5T_C_S1);
  check(H5Tset_strpad(text, H5T_STR_NULLPAD));
  return text;
}

Handle row_type(const Columns& columns) {
  std::size_t size = 0;
  for (const Column& column : columns) size += column.size;
  Handle type(H5Tcreate(H5T_COMPOUND, size));
  std::size_t offset = 0;
  for (const Column& column : columns) {
    check(H5Tinsert(type, column.name.c_str(), offset, cell_type(column)));
    offset += column.size;
  }
  return type;
}

Handle select_rows(hid_t dataset, hsize_t first, hsize_t count) {
  Handle space(H5Dget_space(dataset));
  check(H5Sselect_hyperslab(space, H5S_SELECT_SET, &first, nullptr, &count, nullptr));
  return space;
}

Handle create_table(hid_t parent, const std::string& path, hid_t type, hsize_t chunk_rows) {
  const hsize_t none = 0;
  const hsize_t unlimited = H5S_UNLIMITED;
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_chunk(creation, 1, &chunk_rows));
  check(H5Pset_shuffle(creation));
  check(H5Pset_deflate(creation, 1));  // its checksum also shows damage
  return create_dataset(parent, path, type, Handle(H5Screate_simple(1, &none, &unlimited)),
                        creation);
}

}  // namespace

DatasetWriter::DatasetWriter(hid_t parent, std::string path, Columns columns)
    : TableWriter(std::move(columns)),
      parent_(parent),
      path_(std::move(path)),
      type_(row_type(this->columns())),
      row_size_(H5Tget_size(type_)) {}

std::uint8_t* DatasetWriter::add_row() {
  if (rows_.size() >= kChunkBytes) flush();
  rows_.resize(rows_.size() + row_size_);
  return &rows_[rows_.size() - row_size_];
}

void DatasetWriter::close() {
  flush();
  if (dataset_) dataset_->close();
}

void DatasetWriter::flush() {
  const hsize_t count = rows_.size() / row_size_;
  if (!dataset_) dataset_.emplace(create_table(parent_, path_, type_, std::max<hsize_t>(1, count)));
  if (count == 0) return;
  const hsize_t total = written_ + count;
  check(H5Dset_extent(*dataset_, &total));
  check(H5Dwrite(*dataset_, type_, make_space({count}), select_rows(*dataset_, written_, count),
                 H5P_DEFAULT, rows_.data()));
  written_ = total;
  rows_.clear();
}

void DatasetReader::read_packed(const std::string& path, Columns& columns,
                                const std::function<void(const std::uint8_t*)>& visit) const {
  const Handle dataset = open_dataset(parent_, path);
  const Handle stored(H5Dget_type(dataset));
  const Shape shape = shape_of(dataset);
  if (shape.size() != 1) throw Error(path + " is not a table");
  for (Column& column : columns) {
    // HDF5 would ignore a missing column without an error.
    const int index = H5Tget_member_index(stored, column.name.c_str());
    if (index < 0) throw Error(path + " has no column " + column.name);
    if (column.kind == Column::Kind::text) {
      column.size = H5Tget_size(Handle(H5Tget_member_type(stored, static_cast<unsigned>(index))));
    }
  }

  const Handle type = row_type(columns);
  const std::size_t row_size = H5Tget_size(type);
  const hsize_t chunk_rows = (kChunkBytes + row_size - 1) / row_size;
  Bytes rows;
  for (hsize_t first = 0; first < shape[0]; first += chunk_rows) {
    const hsize_t count = std::min(chunk_rows, shape[0] - first);
    rows.assign(count * row_size, 0);
    check(H5Dread(dataset, type, make_space({count}), select_rows(dataset, first, count),
                  H5P_DEFAULT, rows.data()));
    for (std::size_t offset = 0; offset < rows.size(); offset += row_size) visit(&rows[offset]);
  }
}

}  // namespace pottsnuc::hdf5
