#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace pottsnuc::input {

/// What messages call a kind of input file, and how large it may be.
struct FileKind {
  std::string_view noun;
  std::size_t max_bytes = 0;
  std::string_view size_advice;
};

inline bool is_hdf5(std::string_view bytes) { return bytes.starts_with("\x89HDF"); }

/// The whole file, which may be a pipe, or only the start of an HDF5 file. Throws InputError.
std::string read_bytes(const std::filesystem::path& file, const FileKind& kind);

/// The text with no byte-order mark and with \n at the end of each line. Throws InputError unless
/// it is UTF-8.
std::string as_text(std::string bytes, const std::string& file);

bool is_utf8(std::string_view bytes);

}  // namespace pottsnuc::input
