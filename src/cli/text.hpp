#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pottsnuc {

/// "3 runs", "1 run".
std::string counted(long long count, std::string_view noun);
/// "42 s", "3.5 h".
std::string duration_text(double seconds);
/// "points 3, 7", with no more than 20 named.
std::string points_text(std::span<const std::size_t> points);
/// "6855 ± 107", "(2.07 ± 0.10)e+10", or the value alone if the error is NaN.
std::string with_error(double value, double error);
/// As it must be typed in a shell.
std::string shell_word(std::string_view word);
/// Rows as lines, each column padded to one width; `alignments` has a < or > for each.
std::string aligned(const std::vector<std::vector<std::string>>& rows, std::string_view alignments);

/// Writes to standard output. Throws if that fails, so that a full disk cannot cut a table short.
void print_result(std::string_view text);

}  // namespace pottsnuc
