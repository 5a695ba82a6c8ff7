#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace pottsnuc::input {

/// `bytes` as valid UTF-8. A byte that is no part of a UTF-8 sequence is read as Windows-1252,
/// which includes Latin-1.
std::string to_utf8(std::string_view bytes);

/// What messages call a kind of input file, and how large it may be.
struct FileKind {
  std::string_view noun;
  std::size_t max_bytes = 0;
  std::string_view size_advice;
};

inline bool is_hdf5(std::string_view bytes) { return bytes.starts_with("\x89HDF"); }

/// The whole file, which may be a pipe, or only the start of an HDF5 file. Throws InputError.
std::string read_bytes(const std::filesystem::path& file, const FileKind& kind);

/// Converts UTF-8, UTF-16, UTF-32 or Latin-1 to UTF-8 with no byte-order mark and with \n at the
/// end of each line. Throws InputError.
std::string decode_text(std::string_view bytes, const std::string& file, const FileKind& kind);

}  // namespace pottsnuc::input
