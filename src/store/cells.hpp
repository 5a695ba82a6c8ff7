// Tables whose columns are known only at run time: /points and /estimates.
#pragma once

#include <string>
#include <vector>

#include "points/setting.hpp"
#include "points/table.hpp"

namespace pottsnuc {

namespace hdf5 {
class Handle;
}

struct Cell {
  std::string column;
  Value value;  ///< a number, a flag or a text
  std::size_t integer_bytes = sizeof(std::int64_t);
};

/// Each row is made when it is needed, since a campaign may have 100,000.
struct CellTable {
  std::size_t rows = 0;
  std::function<std::vector<Cell>(std::size_t)> row;
  std::vector<Cell> example;  ///< a row that gives the columns even if the table has none

  /// The columns, wide enough for every row.
  [[nodiscard]] Columns columns() const;
  void add_rows(TableWriter& writer) const;
};

Column column_of(const Cell& cell);

void write_table(const hdf5::Handle& file, const std::string& path, const CellTable& table);

}  // namespace pottsnuc
