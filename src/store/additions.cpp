#include "store/additions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "points/input_error.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/hdf5/copy.hpp"
#include "store/migration/migration.hpp"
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
  AdditionFinder(hid_t old, hid_t fresh, WriteDeadline& deadline)
      : old_(old),
        fresh_(fresh),
        migration_(hdf5::read_number(old, "format_version")),
        deadline_(deadline) {}

  FoundAdditions find() && {
    visit("", true);
    return std::move(found_);
  }

 private:
  using Names = std::vector<std::string>;

  /// `is_direct` is false once the path has gone through a soft or external link.
  // NOLINTNEXTLINE(misc-no-recursion): four levels at most
  void visit(const std::string& path, bool is_direct) {
    const hdf5::Handle object = hdf5::open_object(old_, path);
    const bool is_rewritten = hdf5::has_link(fresh_, path);
    if (is_rewritten && is_direct) found_.rewritten.push_back(path);
    find_attributes(object, path, is_rewritten);
    if (H5Iget_type(object) == H5I_DATASET) find_columns(hdf5::column_names(object), path);
    if (H5Iget_type(object) != H5I_GROUP) return;
    if (is_point_group(old_, path)) return visit_runs(object, path, is_direct);
    for (const std::string& name : hdf5::link_names(object, ".")) {
      if (migration_.is_obsolete(object, path + '/' + name)) {
        find_attributes(hdf5::open_object(old_, name), '/' + name, false);
      } else if (is_own(path, name)) {
        visit(fmt::format("{}/{}", path, name), is_direct && hdf5::is_hard_link(object, name));
      } else {
        found_.additions.push_back({Addition::Kind::object, path, name});
      }
    }
  }

  /// A point may have 100,000 datasets, so this opens each once, and its counterpart in the new
  /// file only if it has other columns than the one before.
  void visit_runs(hid_t group, const std::string& point_path, bool is_direct) {
    Names rewritten =
        hdf5::has_link(fresh_, point_path) ? hdf5::link_names(fresh_, point_path) : Names{};
    std::ranges::sort(rewritten);
    Names names = hdf5::link_names(group, ".");
    // Numeric order is the order in the file, which makes the best use of HDF5's cache.
    std::ranges::sort(names, {}, [](const std::string& name) {
      return std::pair<std::size_t, std::string_view>(name.size(), name);
    });
    Names usual_columns;
    for (const std::string& name : names) {
      deadline_.check();
      const auto dataset = open_run_dataset(group, point_path, name);
      if (!dataset) {
        found_.additions.push_back({Addition::Kind::object, point_path, name});
        continue;
      }
      const std::string path = fmt::format("{}/{}", point_path, name);
      const bool is_rewritten = std::ranges::binary_search(rewritten, name);
      if (is_rewritten && is_direct && hdf5::is_hard_link(group, name)) {
        found_.rewritten.push_back(path);
      }
      find_attributes(*dataset, path, is_rewritten);
      Names columns = hdf5::column_names(*dataset);
      if (is_rewritten && columns != usual_columns && !find_columns(columns, path)) {
        usual_columns = std::move(columns);
      }
    }
  }

  void find_attributes(hid_t object, const std::string& path, bool is_rewritten) {
    try {
      const Names names = hdf5::attribute_names(object);
      if (names.empty()) return;
      add_unknown(Addition::Kind::attribute, path, names,
                  is_rewritten ? hdf5::attribute_names(hdf5::open_object(fresh_, path)) : Names{});
    } catch (const hdf5::Error& error) {
      found_.additions.push_back({Addition::Kind::attribute, path, "", error});
    }
  }

  /// Returns whether a user has added any.
  bool find_columns(const Names& columns, const std::string& path) {
    // In an older format, a user may have taken a name that the table has gained since.
    const Names known = migration_.columns_of_table(path.substr(1))
                            .value_or(hdf5::column_names(hdf5::open_object(fresh_, path)));
    return add_unknown(Addition::Kind::column, path, columns, known);
  }

  bool add_unknown(Addition::Kind kind, const std::string& path, const Names& names,
                   const Names& known) {
    const std::size_t before = found_.additions.size();
    for (const std::string& name : names) {
      if (std::ranges::count(known, name) == 0) found_.additions.push_back({kind, path, name});
    }
    return found_.additions.size() > before;
  }

  [[nodiscard]] bool is_own(const std::string& parent, const std::string& name) const {
    const std::string path = parent + '/' + name;
    if (is_point_group(old_, path)) return true;
    if (!migration_.has_object(path.substr(1))) return false;
    return hdf5::has_link(fresh_, path) && hdf5::kind_at(old_, path) == hdf5::kind_at(fresh_, path);
  }

  hid_t old_;
  hid_t fresh_;
  Migration migration_;
  WriteDeadline& deadline_;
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
  AdditionCopier(hid_t old, hid_t fresh, const WriteContext& context)
      : old_name_(context.predecessor.string()),
        old_(old),
        fresh_(fresh),
        notify_(context.notify),
        copier_(old_, fresh) {}

  CopiedAdditions copy_all(WriteDeadline& deadline) && {
    warn_of_user_block();
    const auto [additions, rewritten] = AdditionFinder(old_, fresh_, deadline).find();
    if (additions.empty()) return {};
    for (const std::string& path : rewritten) copier_.add_rewritten(path);
    for (const Addition& addition : additions) {
      attempt(addition.description(), [&] {
        if (addition.obstacle) throw hdf5::Error(*addition.obstacle);
        if (addition.kind == Addition::Kind::object) copy_object(addition);
        if (addition.kind == Addition::Kind::column) copy_table_with(addition);
      });
    }
    for (const hdf5::Copy& object : copied_.objects) {
      attempt(object.path, [&] { copier_.complete(object); });
    }
    for (const Addition& addition : additions) {
      if (addition.kind == Addition::Kind::attribute) copy_attribute(addition);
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

  [[nodiscard]] std::string free_name_for(const std::string& path) const {
    std::string new_path = path;
    while (hdf5::has_link(fresh_, new_path) ||
           (new_path != path && hdf5::has_link(old_, new_path))) {
      new_path += "_user";
    }
    return new_path;
  }

  void copy_object(const Addition& addition) {
    const std::string path = addition.description();
    const std::string new_path = free_name_for(path);
    if (new_path != path) {
      notify_(fmt::format("the program needs the name {}, so yours is kept as {}", path, new_path));
    }
    if (!hdf5::has_link(fresh_, addition.parent)) {
      hdf5::create_group(fresh_, addition.parent);
      copier_.add_rewritten(addition.parent);
    }
    std::ranges::move(copier_.copy_tree({path, new_path}), std::back_inserter(copied_.objects));
  }

  /// A user's column has no values for new rows, so the old table is kept beside the new one.
  void copy_table_with(const Addition& column) {
    const auto [table, is_new] = kept_tables_.emplace(column.parent, free_name_for(column.parent));
    if (is_new)
      copier_.copy_old_version(
          copied_.objects.emplace_back(hdf5::Copy{table->first, table->second}));
    notify_(fmt::format("{} in {} cannot stay in that table, so the old table is kept as {}",
                        column.description(), old_name_, table->second));
  }

  void copy_attribute(const Addition& addition) {
    if (!hdf5::has_link(fresh_, addition.parent)) {
      notify_(
          fmt::format("{} in {} cannot be kept, because the program no longer needs that object",
                      addition.description(), old_name_));
      return;
    }
    attempt(addition.description(), [&] {
      copier_.copy_attribute({addition.parent, addition.parent}, addition.name);
    });
    copied_.attributes.emplace_back(addition.parent, addition.name);
  }

  std::string old_name_;
  hid_t old_;
  hid_t fresh_;
  Notify notify_;
  hdf5::Copier copier_;
  CopiedAdditions copied_;
  std::map<std::string, std::string> kept_tables_;
};

}  // namespace

CopiedAdditions copy_additions(hid_t old, hid_t fresh, WriteContext& context) {
  return AdditionCopier(old, fresh, context).copy_all(context.deadline);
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
  WriteDeadline none;
  for (const Addition& addition : AdditionFinder(old_file, fresh_file, none).find().additions) {
    descriptions.push_back(addition.description());
  }
  return descriptions;
}

}  // namespace pottsnuc
