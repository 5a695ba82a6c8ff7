#include "input/text_file.hpp"

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <locale>
#include <system_error>

#include "points/refuse.hpp"

namespace pottsnuc::input {

std::string read_bytes(const std::filesystem::path& file, const FileKind& kind) {
  constexpr std::size_t kChunk = 1 << 16;
  std::error_code unknown;  // a pipe has no size
  const auto size = std::filesystem::file_size(file, unknown);
  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
  if (!unknown && size <= kind.max_bytes) bytes.reserve(size);
  std::string chunk(kChunk, '\0');
  while (stream.read(chunk.data(), kChunk).gcount() > 0) {
    bytes.append(chunk, 0, static_cast<std::size_t>(stream.gcount()));
    // The first bytes of an HDF5 file are enough for the caller to say what it is.
    if (is_hdf5(bytes)) return bytes;
    if ((unknown ? bytes.size() : size) > kind.max_bytes) {
      refuse("{}: the limit for a {} file is {} MiB; {}", file.string(), kind.noun,
             kind.max_bytes >> 20U, kind.size_advice);
    }
  }
  if (!stream.eof()) {
    refuse("cannot read the {} file '{}': {}", kind.noun, file.string(),
           std::generic_category().message(errno));
  }
  return bytes;
}

bool is_utf8(std::string_view bytes) {
  const auto& utf8 = std::use_facet<std::codecvt<char32_t, char8_t, std::mbstate_t>>(std::locale());
  const auto* const begin = reinterpret_cast<const char8_t*>(bytes.data());
  std::mbstate_t state{};
  return utf8.length(state, begin, begin + bytes.size(), bytes.size()) == std::ssize(bytes);
}

std::string as_text(std::string bytes, const std::string& file) {
  if (bytes.find('\0') != std::string::npos || !is_utf8(bytes))
    refuse("{}: this is not UTF-8 text; save as UTF-8", file);
  if (constexpr std::string_view kMark = "\uFEFF"; bytes.starts_with(kMark))
    bytes.erase(0, kMark.size());
  if (bytes.find('\r') == std::string::npos) return bytes;
  if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
  std::erase(bytes, '\r');
  return bytes;
}

}  // namespace pottsnuc::input
