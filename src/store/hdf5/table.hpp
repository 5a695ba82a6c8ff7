#pragma once

#include <functional>
#include <optional>
#include <string>

#include "points/table.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

/// Writes a table as a compound dataset, a chunk at a time.
class DatasetWriter final : public TableWriter {
 public:
  DatasetWriter(hid_t parent, std::string path, Columns columns);

  std::uint8_t* add_row() override;
  void close();

 private:
  void flush();

  hid_t parent_;
  std::string path_;
  Handle type_;
  std::size_t row_size_;
  std::optional<Handle> dataset_;  ///< made late, so that a small table gets a small chunk
  Bytes rows_;
  hsize_t written_ = 0;
};

/// Reads the compound datasets under `parent`, a chunk at a time.
class DatasetReader final : public TableReader {
 public:
  explicit DatasetReader(hid_t parent) : parent_(parent) {}

  [[nodiscard]] bool has_table(const std::string& path) const override {
    return has_link(parent_, path);
  }
  void read_packed(const std::string& path, Columns& columns,
                   const std::function<void(const std::uint8_t*)>& visit) const override;

 private:
  hid_t parent_;
};

}  // namespace pottsnuc::hdf5
