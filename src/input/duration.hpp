#pragma once

#include <string_view>

namespace pottsnuc {

/// The seconds in `0.5s`, `90s`, `10m`, `2h`, `1d`, or any of SLURM's forms, where a bare number is
/// minutes. Throws an InputError that names `option`.
double parse_duration(std::string_view text, std::string_view option);

}  // namespace pottsnuc
