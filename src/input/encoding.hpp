#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace pottsnuc::input {

/// `bytes` as valid UTF-8. A byte that is no part of a UTF-8 sequence is read as Windows-1252,
/// which includes Latin-1.
std::string to_utf8(std::string_view bytes);

/// The text of a file in UTF-8, UTF-16, UTF-32 or Latin-1, as UTF-8 with no byte-order mark and
/// with \n at the end of each line. Throws InputError.
std::string read_text(const std::filesystem::path& file);

}  // namespace pottsnuc::input
