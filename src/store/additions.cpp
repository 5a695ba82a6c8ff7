#include "store/additions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "points/input_error.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/hdf5/copy.hpp"
#include "store/result_tables.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

struct Addition {
  enum class Kind : std::uint8_t { object, attribute, column };

  Kind kind = Kind::object;
  std::string parent;  ///< the path of what holds it; empty for the root
  std::string name;
  std::optional<hdf5::Error> obstacle = {};  ///< set if HDF5 cannot even read its name

  [[nodiscard]] std::string description() const {
    if (kind == Kind::object) return parent + '/' + name;
    const std::string holder = parent.empty() ? "/" : parent;
    if (obstacle) return "an attribute of " + holder;
    return fmt::format("the {} {} of {}", kind == Kind::column ? "column" : "attribute", name,
                       holder);
  }
};

struct FoundAdditions {
  std::vector<Addition> additions;
  std::vector<std::string> rewritten;  ///< the paths of the program's objects that both files have
};

/// Walks through the program's own objects in the old file. It opens a user's object only if that
/// has one of the program's names, because this version of HDF5 may be unable to read it.
class AdditionFinder {
 public:
  AdditionFinder(hid_t old, hid_t fresh)
      : old_(old), fresh_(fresh), format_(hdf5::read_number(old, "format_version")) {}

  FoundAdditions find() && {
    visit("");
    return std::move(found_);
  }

 private:
  void visit(const std::string& path) {  // NOLINT(misc-no-recursion): four levels at most
    const hdf5::Handle object = hdf5::open_object(old_, path);
    std::optional<hdf5::Handle> counterpart;
    if (hdf5::has_link(fresh_, path)) {
      counterpart.emplace(hdf5::open_object(fresh_, path));
      found_.rewritten.push_back(path);
    }
    const auto note_extra = [&](Addition::Kind kind, auto names_of) {
      const std::vector<std::string> names = names_of(object);
      const auto known =
          counterpart && !names.empty() ? names_of(*counterpart) : std::vector<std::string>();
      for (const std::string& name : names) {
        if (std::ranges::count(known, name) == 0) found_.additions.push_back({kind, path, name});
      }
    };
    try {
      note_extra(Addition::Kind::attribute, hdf5::attribute_names);
    } catch (const hdf5::Error& error) {
      found_.additions.push_back({Addition::Kind::attribute, path, "", error});
    }
    if (H5Iget_type(object) == H5I_DATASET && counterpart) {
      note_extra(Addition::Kind::column, hdf5::column_names);
    }
    if (H5Iget_type(object) != H5I_GROUP) return;
    for (const std::string& name : hdf5::link_names(object, ".")) {
      if (is_own(path, name)) {
        visit(fmt::format("{}/{}", path, name));
      } else {
        found_.additions.push_back({Addition::Kind::object, path, name});
      }
    }
  }

  [[nodiscard]] bool is_own(const std::string& parent, const std::string& name) const {
    if (parent.empty() && first_format_using(name) > format_) {
      return format_ == 1 && name == "notes" && has_own_notes();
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
  FoundAdditions found_;
};

/// Runs an action on one addition, and turns HDF5's failure into a message for the user.
void explain_failure(const std::string& addition, const Path& file, auto&& action) {
  try {
    action();
  } catch (const hdf5::Error& error) {
    if (error.system_cause()) throw;
    const std::string cause = hdf5::is_newer_format(error)
                                  ? hdf5::newer_format_text()
                                  : fmt::format("cannot be copied by HDF5 {} ({})",
                                                hdf5::library_version(), error.what());
    throw InputError(
        fmt::format("{0} in {1} {2}. The file is left as it is. Run 'pottsnuc merge {1} -o NEW.h5' "
                    "and continue "
                    "with NEW.h5, which has all the results but nothing that you added.",
                    addition, file.string(), cause));
  }
}

class AdditionCopier {
 public:
  AdditionCopier(const Path& old, hid_t fresh, Notify notify)
      : old_name_(old.string()),
        old_(hdf5::open_file(old)),
        fresh_(fresh),
        notify_(std::move(notify)),
        copier_(old_, fresh) {}

  CopiedAdditions copy_all() && {
    warn_of_user_block();
    const auto [additions, rewritten] = AdditionFinder(old_, fresh_).find();
    if (additions.empty()) return {};
    for (const std::string& path : rewritten) copier_.add_rewritten(path);
    for (const Addition& addition : additions) {
      attempt(addition.description(), [&] {
        if (addition.obstacle) throw hdf5::Error(*addition.obstacle);
        if (addition.kind == Addition::Kind::object) copy_object(addition);
      });
    }
    for (const hdf5::Copy& object : copied_.objects) {
      attempt(object.path, [&] { copier_.complete(object); });
    }
    for (const Addition& addition : additions) {
      if (addition.kind != Addition::Kind::object) copy_attribute_or_column(addition);
    }
    return std::move(copied_);
  }

 private:
  void attempt(const std::string& description, auto&& copy) {
    explain_failure(description, old_name_, copy);
    for (const std::string& loss : copier_.take_losses()) {
      notify_(fmt::format("{} in {} is kept, except for {}", description, old_name_, loss));
    }
  }

  void warn_of_user_block() const {
    hsize_t bytes = 0;
    hdf5::check(H5Pget_userblock(hdf5::Handle(H5Fget_create_plist(old_)), &bytes));
    if (bytes == 0) return;
    notify_(fmt::format("the user block at the start of {} cannot be kept", old_name_));
  }

  void copy_object(const Addition& addition) {
    const std::string path = addition.description();
    std::string new_path = path;
    while (hdf5::has_link(fresh_, new_path) ||
           (new_path != path && hdf5::has_link(old_, new_path))) {
      new_path += "_user";
    }
    if (new_path != path) {
      notify_(fmt::format("the program needs the name {}, so yours is kept as {}", path, new_path));
    }
    if (!hdf5::has_link(fresh_, addition.parent)) {
      hdf5::create_group(fresh_, addition.parent);
      copier_.add_rewritten(addition.parent);
    }
    std::ranges::move(copier_.copy_tree({path, new_path}), std::back_inserter(copied_.objects));
  }

  void copy_attribute_or_column(const Addition& addition) {
    if (addition.kind == Addition::Kind::column || !hdf5::has_link(fresh_, addition.parent)) {
      notify_(fmt::format(
          "{} in {} cannot be kept, because the program {} that object", addition.description(),
          old_name_, addition.kind == Addition::Kind::column ? "rewrites" : "no longer needs"));
      return;
    }
    attempt(addition.description(), [&] {
      copier_.copy_attribute({addition.parent, addition.parent}, addition.name);
    });
    copied_.attributes.emplace_back(addition.parent, addition.name);
  }

  std::string old_name_;
  hdf5::Handle old_;
  hid_t fresh_;
  Notify notify_;
  hdf5::Copier copier_;
  CopiedAdditions copied_;
};

}  // namespace

CopiedAdditions carry_additions(const Path& old, hid_t fresh, const Notify& notify) {
  return AdditionCopier(old, fresh, notify).copy_all();
}

void verify_additions(const Path& old, hid_t fresh, const CopiedAdditions& copied) {
  if (copied.objects.empty() && copied.attributes.empty()) return;
  const hdf5::Handle original = hdf5::open_file(old);
  for (const hdf5::Copy& object : copied.objects) {
    explain_failure(object.path, old, [&] { hdf5::verify_object(original, fresh, object); });
  }
  for (const auto& entry : copied.attributes) {
    const Addition attribute{Addition::Kind::attribute, entry.first, entry.second};
    explain_failure(attribute.description(), old, [&] {
      hdf5::verify_attribute(original, fresh, {attribute.parent, attribute.parent}, attribute.name);
    });
  }
}

std::vector<std::string> list_additions(const Path& old, const Path& fresh) {
  const hdf5::Handle old_file = hdf5::open_file(old);
  const hdf5::Handle fresh_file = hdf5::open_file(fresh);
  std::vector<std::string> descriptions;
  for (const Addition& addition : AdditionFinder(old_file, fresh_file).find().additions) {
    descriptions.push_back(addition.description());
  }
  return descriptions;
}

}  // namespace pottsnuc
