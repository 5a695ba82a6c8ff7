// The forms in which a lattice stands in a TOML file itself, so that an exported campaign needs
// no other file.
//
// The readable form lists the rows in parentheses, and N* repeats a value or a row N times:
// "(5*1) 3*(1 3*2 1) (5*1)" is a square of state 2 in a 5 x 5 lattice. An irregular or cubic
// lattice is written as "zlib:" and the Base64 text of its compressed values, one byte for each
// site. Unless it is a square, its sides come first, as in "zlib:6x20x20:".
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "input/number_grid.hpp"

namespace pottsnuc::input {

/// Whether the text begins like one of the two forms.
bool is_inline_grid(std::string_view text);

/// Throws InputError.
NumberGrid read_inline_grid(std::string_view text);

/// The text for an array of values. It is in the readable form if that is short.
std::string inline_grid(std::span<const std::uint8_t> values, const Sides& sides);

}  // namespace pottsnuc::input
