#include "store/hdf5/text_attributes.hpp"

#include <unistd.h>

#include <algorithm>

#include "store/hdf5/attributes.hpp"

namespace pottsnuc::hdf5 {
namespace {

/// The location of a string, as defined under "Global Heap" in the HDF5 File Format Specification.
struct [[gnu::packed]] HeapEntry {
  std::uint32_t length = 0;
  std::uint64_t collection = 0;
  std::uint32_t index = 0;
};

/// The header of a heap collection, and of each object in it. For an object, `tag` starts with the
/// 16-bit index.
struct HeapHeader {
  std::uint64_t tag = 0;
  std::uint64_t size = 0;
};

/// A type whose conversion from a string does nothing, so that reading gives the stored HeapEntry.
Handle heap_entry_type(hid_t text_type) {
  Handle type(H5Tcreate(H5T_OPAQUE, sizeof(HeapEntry)));
  const auto leave = [](hid_t, hid_t, H5T_cdata_t* data, std::size_t, std::size_t, std::size_t,
                        void*, void*, hid_t) -> herr_t {
    data->need_bkg = H5T_BKG_NO;
    return 0;
  };
  [[maybe_unused]] static const herr_t registered =
      check(H5Tregister(H5T_PERS_SOFT, "heap entry", text_type, type, leave));
  return type;
}

class Heap {
 public:
  explicit Heap(hid_t file) {
    void* handle = nullptr;
    check(H5Fget_vfd_handle(file, H5P_DEFAULT, &handle));
    descriptor_ = *static_cast<int*>(handle);
    check(H5Pget_userblock(Handle(H5Fget_create_plist(file)), &base_));
    check(H5Fget_filesize(file, &size_));
  }

  [[nodiscard]] std::optional<std::string> text(HeapEntry entry) const {
    if (entry.length == 0) return "";
    HeapHeader header;
    if (!read(entry.collection, &header, sizeof header)) return std::nullopt;
    const std::uint64_t end = entry.collection + std::min<std::uint64_t>(header.size, size_);
    for (std::uint64_t at = entry.collection + sizeof header; at < end;) {
      if (!read(at, &header, sizeof header) || header.size > size_) break;
      at += sizeof header;
      if ((header.tag & 0xFFFFU) == entry.index && header.size == entry.length) {
        std::string found(entry.length, '\0');
        if (!read(at, found.data(), found.size()) || found.find('\0') != std::string::npos) break;
        return found;
      }
      at += (header.size + 7) / 8 * 8;
    }
    return std::nullopt;
  }

 private:
  bool read(std::uint64_t address, void* data, std::size_t size) const {
    if (address > size_) return false;
    const ssize_t got = pread(descriptor_, data, size, static_cast<off_t>(base_ + address));
    if (got < 0) throw std::system_error(errno, std::generic_category());
    return static_cast<std::size_t>(got) == size;
  }

  int descriptor_ = -1;
  hsize_t base_ = 0;
  hsize_t size_ = 0;
};

}  // namespace

std::optional<std::vector<std::string>> read_texts(hid_t file, const char* name) {
  std::vector<std::string> texts;
  if (!has_attribute(file, name)) return texts;
  const Handle attribute(H5Aopen(file, name, H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  const auto count = static_cast<std::size_t>(
      check(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)))));
  if (count == 0) return texts;
  if (H5Tget_class(type) != H5T_STRING) return std::nullopt;

  if (check(H5Tis_variable_str(type)) == 0) {
    const std::size_t width = H5Tget_size(type);
    std::string all(count * width, '\0');
    check(H5Aread(attribute, type, all.data()));
    for (std::size_t first = 0; first < all.size(); first += width) {
      texts.push_back(all.substr(first, std::min(width, all.find('\0', first) - first)));
    }
    return texts;
  }
  std::vector<HeapEntry> entries(count);
  check(H5Aread(attribute, heap_entry_type(type), entries.data()));
  const Heap heap(file);
  for (const HeapEntry& entry : entries) {
    auto text = heap.text(entry);
    if (!text) return std::nullopt;
    texts.push_back(std::move(*text));
  }
  return texts;
}

}  // namespace pottsnuc::hdf5
