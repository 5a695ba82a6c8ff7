// These throw an InputError that does not give the place of the number.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc::input {

/// Reads a number like `-.2` or `1e6`. `Real` is double, or long double, which holds every 64-bit
/// count exactly.
template <class Real = double>
Real parse_number(std::string_view text);

/// The items of a list such as `1,-1.25` or `0.1:0.3:0.1, 2`, with its ranges written out. They are
/// text, so that a value of a range is the same number as that value typed.
std::vector<std::string> list_items(std::string_view text);

}  // namespace pottsnuc::input
