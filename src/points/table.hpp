// Tables, independent of the file that holds them. A row type names each column once, for writing,
// reading and CSV alike:
//
//   void columns(auto&& column) { column("rate", rate); column("flux", flux); }
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "sampling/settings.hpp"

namespace pottsnuc {

struct Column {
  enum class Kind : std::uint8_t { integer, natural, real, flag, text };

  std::string name;
  Kind kind = Kind::integer;
  std::size_t size = 0;  ///< in bytes
};
using Columns = std::vector<Column>;

/// The column that holds values of this type. A string gives its own length as the width.
template <class T>
Column column_for(std::string_view name, [[maybe_unused]] const T& value) {
  using enum Column::Kind;
  Column column{std::string(name), natural, sizeof(T)};
  if constexpr (Named<T>) {
    column.kind = text;
    column.size = 1;
    for (const std::string_view word : kNames<T>) column.size = std::max(column.size, word.size());
  } else if constexpr (std::is_same_v<T, std::string>) {
    column.kind = text;
    column.size = std::max<std::size_t>(1, value.size());
  } else if constexpr (std::is_same_v<T, bool>) {
    column.kind = flag;
  } else if constexpr (std::is_signed_v<T>) {
    column.kind = std::is_floating_point_v<T> ? real : integer;
  }
  return column;
}

template <class Row>
Columns columns_of() {
  Columns columns;
  Row{}.columns(
      [&](std::string_view name, auto& value) { columns.push_back(column_for(name, value)); });
  return columns;
}

/// The cell must hold zeros, which pad a text.
template <class T>
void write_cell(std::uint8_t* cell, const Column& column, const T& value) {
  if constexpr (Named<T>) {
    name_of(value).copy(reinterpret_cast<char*>(cell), column.size);
  } else if constexpr (std::is_same_v<T, std::string>) {
    value.copy(reinterpret_cast<char*>(cell), column.size);
  } else {
    std::memcpy(cell, &value, sizeof value);
  }
}

template <class T>
T read_cell(const std::uint8_t* cell, const Column& column) {
  if constexpr (Named<T>) {
    const auto word = read_cell<std::string>(cell, column);
    if (const auto known = from_name<T>(word)) return *known;
    throw DecodeError("the " + column.name + " '" + word + "' is unknown to this version");
  } else if constexpr (std::is_same_v<T, std::string>) {
    return std::string(cell, std::find(cell, cell + column.size, 0));
  } else if constexpr (std::is_same_v<T, bool>) {
    return *cell != 0;
  } else {
    T value{};
    std::memcpy(&value, cell, sizeof value);
    return value;
  }
}

/// Takes the rows of one table, for an HDF5 file or for CSV.
class TableWriter {
 public:
  explicit TableWriter(Columns columns) : columns_(std::move(columns)) {}
  virtual ~TableWriter() = default;

  [[nodiscard]] const Columns& columns() const { return columns_; }
  /// Gives zeroed memory for the packed cells of one more row. It is valid until the next call.
  virtual std::uint8_t* add_row() = 0;

  template <class Row>
  void add(Row row) {
    std::uint8_t* cell = add_row();
    auto column = columns_.begin();
    row.columns([&](std::string_view, const auto& value) {
      write_cell(cell, *column, value);
      cell += column++->size;
    });
  }

 private:
  Columns columns_;
};

/// Gives the tables of a campaign file.
class TableReader {
 public:
  virtual ~TableReader() = default;

  [[nodiscard]] virtual bool has_table(const std::string& path) const = 0;
  /// False for a column that the file's format does not have. Its values are then the defaults.
  [[nodiscard]] virtual bool has_column(const std::string& /*path*/,
                                        std::string_view /*name*/) const {
    return true;
  }
  /// Sets the widths of the text columns from the file, then calls visit() with the packed cells of
  /// each row. Throws if the table lacks one of the columns.
  virtual void read_packed(const std::string& path, Columns& columns,
                           const std::function<void(const std::uint8_t*)>& visit) const = 0;

  /// A table that is absent has no rows, because users may delete tables.
  template <class Row>
  void read(const std::string& path, auto&& visit) const {
    if (!has_table(path)) return;
    Columns columns;
    std::vector<bool> stored;
    for (Column& column : columns_of<Row>()) {
      stored.push_back(has_column(path, column.name));
      if (stored.back()) columns.push_back(std::move(column));
    }
    read_packed(path, columns, [&](const std::uint8_t* cell) {
      Row row;
      auto column = columns.begin();
      auto is_stored = stored.begin();
      row.columns([&]<class T>(std::string_view, T& value) {
        if (!*is_stored++) return;
        value = read_cell<T>(cell, *column);
        cell += column++->size;
      });
      visit(std::move(row));
    });
  }
};

}  // namespace pottsnuc
