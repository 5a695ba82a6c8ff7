#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "store/hdf5/handle.hpp"

namespace pottsnuc::hdf5 {

/// The type that h5py reads as bool.
Handle flag_type();

void write_attribute(hid_t object, const char* name, hid_t type, hid_t space, const void* data);
void write_flag(hid_t object, const char* name, bool value);
void write_number(hid_t object, const char* name, std::uint64_t value);
void write_text(hid_t object, const char* name, const std::string& text);
void write_texts(hid_t object, const char* name, const std::vector<std::string>& texts);

bool has_attribute(hid_t object, const char* name);
std::uint64_t read_number(hid_t object, const char* name);
/// An absent attribute gives an empty list, and one of another type gives nothing.
std::optional<std::vector<std::string>> read_texts(hid_t object, const char* name);

}  // namespace pottsnuc::hdf5
