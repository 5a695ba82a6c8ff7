#include "store/cells.hpp"

#include <algorithm>

#include "store/hdf5/table.hpp"

namespace pottsnuc {
namespace {

/// Calls visit() with the value as the C++ type of its column.
void visit_cell(const Cell& cell, auto&& visit) {
  if (const auto* const count = std::get_if<std::int64_t>(&cell.value)) {
    if (cell.integer_bytes == sizeof(std::int32_t)) return visit(static_cast<std::int32_t>(*count));
    return visit(*count);
  }
  if (const auto* const real = std::get_if<double>(&cell.value)) return visit(*real);
  if (const auto* const flag = std::get_if<bool>(&cell.value)) return visit(*flag);
  visit(std::get<std::string>(cell.value));
}

}  // namespace

Column column_of(const Cell& cell) {
  Column column;
  visit_cell(cell, [&](const auto& value) { column = column_for(cell.column, value); });
  return column;
}

Columns CellTable::columns() const {
  Columns found;
  for (const Cell& cell : example) found.push_back(column_of(cell));
  for (std::size_t index = 0; index < rows; ++index) {
    auto column = found.begin();
    for (const Cell& cell : row(index)) {
      const auto* const text = std::get_if<std::string>(&cell.value);
      if (text != nullptr) column->size = std::max(column->size, text->size());
      ++column;
    }
  }
  return found;
}

void CellTable::add_rows(TableWriter& writer) const {
  for (std::size_t index = 0; index < rows; ++index) {
    std::uint8_t* place = writer.add_row();
    auto column = writer.columns().begin();
    for (const Cell& cell : row(index)) {
      visit_cell(cell, [&](const auto& value) { write_cell(place, *column, value); });
      place += column++->size;
    }
  }
}

void write_table(const hdf5::Handle& file, const std::string& path, const CellTable& table) {
  hdf5::DatasetWriter writer(file, path, table.columns());
  table.add_rows(writer);
  writer.close();
}

}  // namespace pottsnuc
