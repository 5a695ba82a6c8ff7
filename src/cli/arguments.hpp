#pragma once

#include <span>
#include <string>
#include <vector>

namespace pottsnuc {

/// The arguments after the program's name, in the same order, in a form that CLI11 reads as the
/// user meant it: `--fields -.2 1` becomes `--fields=-.2, 1`, and an option typed with underscores
/// or pasted with typographic dashes gets plain hyphens. Paths stay as they are. Throws InputError
/// if an option has no value, since CLI11 would take the next option for it.
std::vector<std::string> normalize_arguments(std::span<char* const> arguments);

}  // namespace pottsnuc
