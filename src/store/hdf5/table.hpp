#pragma once

// Compound datasets, written and read a chunk at a time. A row type lists its columns in
// `void columns(auto&& column) { column("name", member); ... }`. A third argument,
// Added{}, marks a column that older files lack; the member then keeps its default.

#include <algorithm>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "sampling/settings.hpp"
#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

struct Column {
  enum class Kind : std::uint8_t { integer, natural, real, flag, text };

  std::string name;
  Kind kind = Kind::integer;
  std::size_t size = 0;  ///< after reading, 0 if the file lacks it
  bool may_be_missing = false;
};
using Columns = std::vector<Column>;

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

/// Takes rows as packed bytes.
class RawTableWriter {
 public:
  RawTableWriter(hid_t parent, std::string path, Columns columns);

  [[nodiscard]] const Columns& columns() const { return columns_; }
  /// Zeroed room for one more row.
  std::uint8_t* add_row();
  void close();

 private:
  void flush();

  hid_t parent_;
  std::string path_;
  Columns columns_;
  Handle type_;
  std::size_t row_size_;
  std::optional<Handle> dataset_;  ///< made late, so that a small table gets a small chunk
  Bytes rows_;
  hsize_t written_ = 0;
};

/// Sets the text columns' sizes from the file, then calls visit() with each row's packed bytes.
void read_raw_table(hid_t parent, const std::string& path, Columns& columns,
                    const std::function<void(const std::uint8_t*)>& visit);

template <class Row>
Columns columns_of(Row row) {
  Columns columns;
  row.columns([&](std::string_view name, auto& value, auto... added) {
    columns.push_back(column_for(name, value));
    columns.back().may_be_missing = sizeof...(added) > 0;
  });
  return columns;
}

template <class Row>
class TableWriter {
 public:
  /// The strings in `widest` set the widths of their columns.
  TableWriter(hid_t parent, std::string path, Row widest = {})
      : raw_(parent, std::move(path), columns_of(std::move(widest))) {}

  void add(Row row) {
    std::uint8_t* cell = raw_.add_row();
    auto column = raw_.columns().begin();
    row.columns([&]<class T>(std::string_view, const T& value, auto...) {
      if constexpr (Named<T>) {
        name_of(value).copy(reinterpret_cast<char*>(cell), column->size);
      } else if constexpr (std::is_same_v<T, std::string>) {
        value.copy(reinterpret_cast<char*>(cell), column->size);
      } else {
        std::memcpy(cell, &value, sizeof value);
      }
      cell += column++->size;
    });
  }

  void close() { raw_.close(); }

 private:
  RawTableWriter raw_;
};

template <class T>
void read_cell(const std::uint8_t* cell, const Column& column, T& value) {
  if constexpr (Named<T>) {
    std::string word;
    read_cell(cell, column, word);
    const auto known = from_name<T>(word);
    if (!known) throw Error("the " + column.name + " '" + word + "' is unknown to this version");
    value = *known;
  } else if constexpr (std::is_same_v<T, std::string>) {
    value.assign(cell, std::find(cell, cell + column.size, 0));
  } else if constexpr (std::is_same_v<T, bool>) {
    value = *cell != 0;
  } else {
    std::memcpy(&value, cell, sizeof value);
  }
}

/// A table that is not there has no rows: users delete them, and older formats lack some.
template <class Row>
void read_table(hid_t parent, const std::string& path, auto&& visit) {
  if (!has_link(parent, path)) return;
  Columns columns = columns_of(Row{});
  read_raw_table(parent, path, columns, [&](const std::uint8_t* cell) {
    Row row;
    auto column = columns.begin();
    row.columns([&](std::string_view, auto& value, auto...) {
      if (column->size > 0) read_cell(cell, *column, value);
      cell += column++->size;
    });
    visit(std::move(row));
  });
}

}  // namespace pottsnuc::hdf5
