#include "input/encoding.hpp"

#include <iconv.h>

#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <memory>
#include <system_error>

#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kChunk = 1 << 16;

/// The length of the UTF-8 sequence that starts `bytes`, or 0. This does not use iconv, which
/// accepts some sequences that Unicode forbids and that TOML and Python therefore reject.
std::size_t utf8_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) return 1;
  if (length == 1 || length > 4 || length > bytes.size()) return 0;
  std::uint32_t code = lead & (0x7FU >> length);
  for (const char next : bytes.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6U | (next & 0x3F);
  }
  constexpr std::array<std::uint32_t, 3> kSmallest{0x80, 0x800, 0x10000};
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= kSmallest.at(length - 2) && code <= 0x10FFFF && !is_surrogate ? length : 0;
}

/// Appends `bytes` to `text` as UTF-8, and says whether all were valid.
bool decode(std::string_view bytes, const char* encoding, std::string& text) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return false;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  char* in = const_cast<char*>(bytes.data());  // iconv only reads it
  std::size_t left = bytes.size();
  std::array<char, 1024> buffer{};
  for (bool full = true; full;) {
    char* out = buffer.data();
    std::size_t room = buffer.size();
    full = iconv(opened, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno == E2BIG;
    text.append(buffer.data(), out);
  }
  return left == 0;
}

/// The name of the encoding if it is UTF-16 or UTF-32, or else null. An input file starts with a
/// byte-order mark or an ASCII character, and the first bytes of either identify the encoding.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return "UTF-16LE";
  return nullptr;
}

std::string with_unix_line_ends(std::string text) {
  std::size_t length = 0;
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (text.compare(index, 2, "\r\n") != 0)
      text[length++] = text[index] == '\r' ? '\n' : text[index];
  }
  text.resize(length);
  return text;
}

}  // namespace

std::string to_utf8(std::string_view bytes) {
  std::string text;
  std::array<std::string, 256> legacy;  // filled as needed, since iconv is slow to open
  while (!bytes.empty()) {
    if (const std::size_t length = utf8_length(bytes); length > 0) {
      text += bytes.substr(0, length);
      bytes.remove_prefix(length);
      continue;
    }
    std::string& letter = legacy.at(static_cast<unsigned char>(bytes[0]));
    if (letter.empty() && !decode(bytes.substr(0, 1), "CP1252", letter)) letter = "\uFFFD";
    text += letter;
    bytes.remove_prefix(1);
  }
  return text;
}

std::string read_bytes(const std::filesystem::path& file, const FileKind& kind) {
  std::error_code unknown;  // a pipe has no size
  const auto size = std::filesystem::file_size(file, unknown);
  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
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

std::string decode_text(std::string_view bytes, const std::string& file, const FileKind& kind) {
  std::string text;
  bool readable = true;
  if (const char* encoding = wide_encoding(bytes)) {
    readable = decode(bytes, encoding, text);
  } else if (bytes.find('\0') == std::string::npos) {
    text = to_utf8(bytes);
  } else {
    readable = false;
  }
  if (!readable || text.find('\0') != std::string::npos)
    refuse("{}: this is not a text file; save the {} as plain text (UTF-8)", file, kind.noun);
  constexpr std::string_view kMark = "\uFEFF";
  if (text.starts_with(kMark)) text.erase(0, kMark.size());
  return with_unix_line_ends(std::move(text));
}

}  // namespace pottsnuc::input
