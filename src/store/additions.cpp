#include "store/additions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "campaign/input_error.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/hdf5/copy.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

constexpr std::array<std::string_view, 8> kNamesInFormat1{
    "points", "runs", "origins", "unfinished", "traces", "snapshots", "checkpoints", "ffs"};

struct Addition {
  enum class Kind : std::uint8_t { object, attribute, column };

  Kind kind = Kind::object;
  std::string parent;  ///< the path of what holds it; empty for the root
  std::string name;

  [[nodiscard]] std::string description() const {
    if (kind == Kind::object) return parent + '/' + name;
    return fmt::format("the {} {} of {}", kind == Kind::column ? "column" : "attribute", name,
                       parent.empty() ? "/" : parent);
  }
};

/// Walks the program's own objects in the old file. It never opens a user's, which may be of a
/// kind that this HDF5 cannot read.
class AdditionFinder {
 public:
  AdditionFinder(hid_t old, hid_t fresh)
      : old_(old), fresh_(fresh), format_(hdf5::read_number(old, "format_version")) {}

  std::vector<Addition> find() && {
    visit("");
    return std::move(found_);
  }

 private:
  void visit(const std::string& path) {  // NOLINT(misc-no-recursion): four levels at most
    const hdf5::Handle object = hdf5::open_object(old_, path);
    std::optional<hdf5::Handle> twin;
    if (hdf5::has_link(fresh_, path)) twin.emplace(hdf5::open_object(fresh_, path));
    const auto note_extra = [&](Addition::Kind kind, auto names_of) {
      const std::vector<std::string> names = names_of(object);
      const auto known = twin && !names.empty() ? names_of(*twin) : std::vector<std::string>();
      for (const std::string& name : names) {
        if (std::ranges::count(known, name) == 0) found_.push_back({kind, path, name});
      }
    };
    note_extra(Addition::Kind::attribute, hdf5::attribute_names);
    if (H5Iget_type(object) == H5I_DATASET && twin && !is_run_path(path)) {
      note_extra(Addition::Kind::column, hdf5::column_names);
    }
    if (H5Iget_type(object) != H5I_GROUP) return;
    for (const std::string& name : hdf5::link_names(object, ".")) {
      if (is_own(path, name)) {
        visit(fmt::format("{}/{}", path, name));
      } else {
        found_.push_back({Addition::Kind::object, path, name});
      }
    }
  }

  [[nodiscard]] bool is_own(const std::string& parent, const std::string& name) const {
    if (format_ == 1 && parent.empty()) {
      return std::ranges::count(kNamesInFormat1, name) > 0 || (name == "notes" && has_own_notes());
    }
    const std::string path = parent + '/' + name;
    return is_run_path(path) || hdf5::has_link(fresh_, path);
  }

  /// Format 1 repeats the comment and the jobs in /notes, unless a user has put something there.
  [[nodiscard]] bool has_own_notes() const {
    try {
      std::string comment;
      std::vector<std::string> jobs;
      decode(hdf5::read_bytes(old_, "notes"), comment, jobs);
      return true;
    } catch (const hdf5::Error&) {
      return false;
    } catch (const DecodeError&) {
      return false;
    }
  }

  hid_t old_;
  hid_t fresh_;
  std::uint64_t format_;
  std::vector<Addition> found_;
};

void carry_object(hid_t old, hid_t fresh, const Addition& addition, const Notify& notify) {
  const std::string path = addition.description();
  std::string new_path = path;
  while (hdf5::has_link(fresh, new_path) || (new_path != path && hdf5::has_link(old, new_path))) {
    new_path += "_user";
  }
  if (new_path != path) {
    notify(fmt::format("the file format now uses the name {}, so yours is kept as {}", path,
                       new_path));
  }
  if (!hdf5::has_link(fresh, addition.parent)) hdf5::create_group(fresh, addition.parent);
  hdf5::copy_link(old, path, fresh, new_path);
}

/// False if it has no place in the new file.
bool carry(hid_t old, hid_t fresh, const Addition& addition, const Notify& notify) {
  if (addition.kind == Addition::Kind::object) {
    carry_object(old, fresh, addition, notify);
    return true;
  }
  return addition.kind == Addition::Kind::attribute && hdf5::has_link(fresh, addition.parent) &&
         hdf5::copy_attribute(hdf5::open_object(old, addition.parent),
                              hdf5::open_object(fresh, addition.parent), addition.name);
}

}  // namespace

void carry_additions(const Path& old, hid_t fresh, const Notify& notify) {
  const hdf5::Handle file = hdf5::open_file(old);
  for (const Addition& addition : AdditionFinder(file, fresh).find()) {
    try {
      if (carry(file, fresh, addition, notify)) continue;
      notify(fmt::format("{} in {} is not the program's, and cannot be kept",
                         addition.description(), old.string()));
    } catch (const hdf5::Error& error) {
      if (error.system_cause()) throw;
      throw InputError(fmt::format(
          "{} was added to {} in a form that HDF5 {} cannot copy ({}). The file is left as it is. "
          "Move that to another file, or write it again without h5py's libver=\"latest\".",
          addition.description(), old.string(), hdf5::library_version(), error.what()));
    }
  }
}

std::vector<std::string> list_additions(const Path& old, const Path& fresh) {
  const hdf5::Handle old_file = hdf5::open_file(old);
  const hdf5::Handle fresh_file = hdf5::open_file(fresh);
  std::vector<std::string> descriptions;
  for (const Addition& addition : AdditionFinder(old_file, fresh_file).find()) {
    descriptions.push_back(addition.description());
  }
  return descriptions;
}

}  // namespace pottsnuc
