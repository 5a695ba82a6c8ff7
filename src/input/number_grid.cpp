#include "input/number_grid.hpp"

#include "model/lattice.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {

std::string NumberGrid::place(std::size_t index) const {
  if (lines.empty()) return fmt::format("{}[{}, {}]", name, index / size, index % size);
  return fmt::format("{}:{}, column {}", name, lines[index / size], index % size + 1);
}

void check_shape(const std::string& name, std::size_t rows, std::size_t columns,
                 std::string_view note) {
  if (rows != columns) {
    refuse(
        "{}: it has {} rows of {} values{}; give L rows of L values. Vacancies (0) can fill out a "
        "rectangle",
        name, rows, columns, note);
  }
  if (rows < kMinSize || rows > kMaxGivenSize) {
    refuse("{0}: it is {1} x {1}; give L rows of L values, with L from {2} to {3}", name, rows,
           kMinSize, kMaxGivenSize);
  }
}

}  // namespace pottsnuc::input
