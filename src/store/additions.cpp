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
  std::optional<hdf5::Error> obstacle = {};  ///< why not even its name can be read

  [[nodiscard]] std::string description() const {
    if (kind == Kind::object) return parent + '/' + name;
    const std::string holder = parent.empty() ? "/" : parent;
    if (obstacle) return "an attribute of " + holder;
    return fmt::format("the {} {} of {}", kind == Kind::column ? "column" : "attribute", name,
                       holder);
  }
};

/// Walks the program's own objects in the old file. It opens a user's only under one of the
/// program's names, since it may be of a kind that this HDF5 cannot read.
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
    try {
      note_extra(Addition::Kind::attribute, hdf5::attribute_names);
    } catch (const hdf5::Error& error) {
      found_.push_back({Addition::Kind::attribute, path, "", error});
    }
    if (H5Iget_type(object) == H5I_DATASET && twin) {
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
    if (format_ == 1 && parent.empty() && std::ranges::count(kNamesInFormat1, name) == 0) {
      return name == "notes" && has_own_notes();
    }
    const std::string path = parent + '/' + name;
    if (is_run_object(old_, path)) return true;
    return hdf5::has_link(fresh_, path) && !is_run_object(fresh_, path) &&
           hdf5::kind_at(old_, path) == hdf5::kind_at(fresh_, path);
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

class AdditionCarrier {
 public:
  AdditionCarrier(const Path& old, hid_t fresh, Notify notify)
      : old_name_(old.string()),
        old_(hdf5::open_file(old)),
        fresh_(fresh),
        notify_(std::move(notify)),
        copier_(old_, fresh) {}

  void carry_all() {
    std::vector<Copy> copies;
    const std::vector<Addition> additions = AdditionFinder(old_, fresh_).find();
    for (const Addition& addition : additions) {
      attempt(addition.description(), [&] {
        if (addition.obstacle) throw hdf5::Error(*addition.obstacle);
        if (addition.kind != Addition::Kind::object) return true;
        std::ranges::move(copy_object(addition), std::back_inserter(copies));
        return true;
      });
    }
    for (const Copy& copy : copies) attempt(copy.path, [&] { return complete(copy); });
    for (const Addition& addition : additions) {
      if (addition.kind != Addition::Kind::object) carry_part(addition);
    }
  }

 private:
  using Copy = hdf5::Copier::Copy;

  /// `copy` returns false if it had to clear a reference.
  void attempt(const std::string& description, auto copy) const {
    try {
      if (copy()) return;
      notify_(fmt::format("{} in {} is kept, but for its references to regions or deleted objects",
                          description, old_name_));
    } catch (const hdf5::Error& error) {
      if (error.system_cause()) throw;
      throw InputError(fmt::format(
          "{} was added to {} in a form that HDF5 {} cannot copy ({}). The file is left as it is. "
          "Move that to another file, or write it again without h5py's libver=\"latest\" and with "
          "no compression but gzip.",
          description, old_name_, hdf5::library_version(), error.what()));
    }
  }

  std::vector<Copy> copy_object(const Addition& addition) {
    const std::string path = addition.description();
    std::string new_path = path;
    while (hdf5::has_link(fresh_, new_path) ||
           (new_path != path && hdf5::has_link(old_, new_path))) {
      new_path += "_user";
    }
    if (new_path != path) {
      notify_(fmt::format("the program needs the name {}, so yours is kept as {}", path, new_path));
    }
    if (!hdf5::has_link(fresh_, addition.parent)) hdf5::create_group(fresh_, addition.parent);
    return copier_.copy_tree(path, new_path);
  }

  bool complete(const Copy& copy) {
    bool whole = copier_.restore_references(copy);
    for (const std::string& name : hdf5::attribute_names(hdf5::open_object(old_, copy.path))) {
      whole &= copier_.copy_attribute(copy, name);
    }
    return whole;
  }

  /// An attribute or a column of one of the program's objects.
  void carry_part(const Addition& addition) {
    if (addition.kind == Addition::Kind::column || !hdf5::has_link(fresh_, addition.parent)) {
      notify_(fmt::format("{} in {} is not the program's, and cannot be kept",
                          addition.description(), old_name_));
      return;
    }
    attempt(addition.description(), [&] {
      return copier_.copy_attribute({addition.parent, addition.parent}, addition.name);
    });
  }

  std::string old_name_;
  hdf5::Handle old_;
  hid_t fresh_;
  Notify notify_;
  hdf5::Copier copier_;
};

}  // namespace

void carry_additions(const Path& old, hid_t fresh, const Notify& notify) {
  AdditionCarrier(old, fresh, notify).carry_all();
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
