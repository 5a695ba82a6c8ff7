#include "store/run_datasets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "methods/registry.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/copy.hpp"
#include "store/hdf5/table.hpp"

namespace pottsnuc {
namespace {

void write_recording(hid_t file, const std::string& path, const Recording& recording,
                     ByteView bytes, const RunSettings& settings) {
  if (!recording.columns) return hdf5::write_lattices(file, path, {bytes}, settings.model, false);
  hdf5::DatasetWriter table(file, path, recording.columns(settings));
  recording.write(bytes, settings, table);
  table.close();
}

Bytes read_recording(hid_t file, const std::string& path, const Recording& recording,
                     const RunSettings& settings) {
  if (recording.read) return recording.read(hdf5::DatasetReader(file), path, settings);
  return std::move(hdf5::read_lattices(file, path, settings).front());
}

/// The recordings of all methods, by name.
const std::map<std::string, const Recording*, std::less<>>& all_recordings() {
  static const auto recordings = [] {
    std::map<std::string, const Recording*, std::less<>> all;
    for (const Method* const method : methods()) {
      for (const Recording& recording : method->recordings()) {
        all.emplace(recording.name, &recording);
      }
    }
    return all;
  }();
  return recordings;
}

std::string run_path(std::string_view group, std::int64_t point, std::int64_t replica) {
  return fmt::format("{}/{}/{}", group, point, replica);
}

/// The number in a name, if it is written as the program writes it: without a sign or leading
/// zeros.
std::optional<std::int64_t> number_in_path(std::string_view name) {
  std::int64_t number = -1;
  std::from_chars(name.data(), name.data() + name.size(), number);
  if (number < 0 || name != std::to_string(number)) return std::nullopt;
  return number;
}

/// The groups that hold one dataset for a run, and the dimensions of those datasets. A cubic
/// lattice adds one.
const std::map<std::string, std::size_t, std::less<>>& run_groups() {
  static const auto groups = [] {
    std::map<std::string, std::size_t, std::less<>> all{{"checkpoints", 1}};
    for (const auto& [name, recording] : all_recordings()) all[name] = recording->columns ? 1 : 2;
    for (const Method* const method : methods()) {
      if (const auto lattices = method->storage().lattices) all[lattices->group] = 3;
    }
    return all;
  }();
  return groups;
}

/// For the group of one point, such as "/traces/3", the name "traces". Otherwise nothing.
std::optional<std::string_view> run_group_of(std::string_view point_path) {
  if (point_path.starts_with('/')) point_path.remove_prefix(1);
  const std::size_t slash = point_path.rfind('/');
  if (slash == std::string_view::npos || !number_in_path(point_path.substr(slash + 1)) ||
      !run_groups().contains(point_path.substr(0, slash))) {
    return std::nullopt;
  }
  return point_path.substr(0, slash);
}

bool has_the_form_of(std::string_view group, hid_t dataset) {
  const hdf5::Shape shape = hdf5::shape_of(dataset);
  const std::size_t dimensions = run_groups().find(group)->second;
  const hdf5::Handle type(H5Dget_type(dataset));
  const bool has_integers = H5Tget_class(type) == H5T_INTEGER;
  if (dimensions > 1 && has_integers && H5Tget_size(type) == 1) {
    return shape.size() == dimensions || shape.size() == dimensions + 1;
  }
  if (shape.size() != dimensions) return false;
  if (const auto found = all_recordings().find(group);
      found != all_recordings().end() && found->second->columns) {
    const std::string first_column = found->second->columns({}).front().name;
    return H5Tget_class(type) == H5T_COMPOUND &&
           H5Tget_member_index(type, first_column.c_str()) >= 0;
  }
  const bool is_square = shape.size() == 1 || shape.back() == shape[shape.size() - 2];
  return is_square && has_integers;
}

/// The links in `group` whose names are numbers.
std::vector<std::int64_t> numbered_links(hid_t file, const std::string& group) {
  std::vector<std::int64_t> numbers;
  if (hdf5::kind_at(file, group) != H5I_GROUP) return numbers;
  for (const std::string& name : hdf5::link_names(file, group)) {
    if (const auto number = number_in_path(name)) numbers.push_back(*number);
  }
  std::ranges::sort(numbers);  // in this order the datasets lie one after another in the file
  return numbers;
}

/// Calls visit(record, replica, path) for each run's dataset under `group`. With `trust_names`, a
/// link that names a run of the campaign is not opened to see whether it is the program's.
void for_each_dataset(hid_t file, const std::string& group, Campaign& campaign, bool trust_names,
                      auto&& visit) {
  for (const std::int64_t point : numbered_links(file, group)) {
    const std::string point_path = fmt::format("{}/{}", group, point);
    const std::vector<std::int64_t> replicas = numbered_links(file, point_path);
    if (replicas.empty()) continue;
    const hdf5::Handle point_group = hdf5::open_object(file, point_path);
    for (const std::int64_t replica : replicas) {
      const bool is_known =
          point < std::ssize(campaign.points) && replica < campaign.at(point).point().replicas;
      if (!(is_known && trust_names) &&
          !open_run_dataset(point_group, point_path, std::to_string(replica))) {
        continue;
      }
      const std::string path = run_path(group, point, replica);
      if (!is_known) {
        throw DecodeError(fmt::format(
            "/{} names a run that the campaign does not have; if you added it, give it a name that "
            "is not a number",
            path));
      }
      visit(campaign.at(point), replica, path);
    }
  }
}

bool has_few_recordings(hid_t file) {
  constexpr std::size_t kFew = 2000;  // these take a fraction of a second to read
  std::size_t count = 0;
  for (const auto& [group, recording] : all_recordings()) {
    for (const std::int64_t point : numbered_links(file, group)) {
      count += numbered_links(file, fmt::format("{}/{}", group, point)).size();
    }
  }
  return count <= kFew;
}

/// Copies the given runs' datasets of one point, still compressed, unless `file` has newer ones.
void copy_unread(hid_t old, hid_t file, const std::string& point_path,
                 const std::set<std::int64_t>& replicas, WriteDeadline& deadline) {
  if (replicas.empty() || hdf5::kind_at(old, point_path) != H5I_GROUP) return;
  if (!hdf5::has_link(file, point_path)) hdf5::create_group(file, point_path);
  const std::vector<std::int64_t> written = numbered_links(file, point_path);
  const hdf5::Handle from = hdf5::open_object(old, point_path);
  hdf5::Handle to = hdf5::open_object(file, point_path);
  const hdf5::Handle options = hdf5::without_attributes();  // those are additions
  for (const std::int64_t replica : numbered_links(old, point_path)) {
    if (!replicas.contains(replica) || std::ranges::binary_search(written, replica)) continue;
    deadline.check();
    const std::string name = std::to_string(replica);
    try {
      hdf5::check(H5Ocopy(from, name.c_str(), to, name.c_str(), options, H5P_DEFAULT));
    } catch (const hdf5::Error& error) {
      if (error.system_cause()) throw;
      throw hdf5::Error(fmt::format(
          "/{}/{} is damaged ({}); delete it from the campaign file to have it made again",
          point_path, name, error.what()));
    }
  }
  to.close();
}

void write_result_lattices(hid_t file, std::int32_t point, const PointRecord& record) {
  const auto lattices = method_of(record.settings()).storage().lattices;
  if (!lattices) return;
  for (const auto& [replica, extras] : record.extras()) {
    if (!record.is_finished(replica) || extras.result.empty()) continue;
    const std::vector<Bytes> packed = lattices->get(extras.result);
    if (packed.empty() || std::ranges::any_of(packed, &Bytes::empty)) continue;
    hdf5::write_lattices(file, run_path(lattices->group, point, replica),
                         {packed.begin(), packed.end()}, record.settings().model, true);
  }
}

void read_result_lattices(hid_t file, std::int32_t point, PointRecord& record) {
  const auto lattices = method_of(record.settings()).storage().lattices;
  if (!lattices) return;
  const std::string point_path = fmt::format("{}/{}", lattices->group, point);
  if (!is_point_group(file, point_path)) return;
  const hdf5::Handle group = hdf5::open_object(file, point_path);
  for (const auto& [replica, extras] : record.extras()) {
    const std::string name = std::to_string(replica);
    if (extras.result.empty() || lattices->get(extras.result).empty()) continue;
    if (!hdf5::has_link(group, name) || !open_run_dataset(group, point_path, name)) continue;
    const std::string path = run_path(lattices->group, point, replica);
    Extras whole;
    whole.result = lattices->set(extras.result, hdf5::read_lattices(file, path, record.settings()));
    record.attach(replica, std::move(whole));
  }
}

/// A run whose checkpoint was deleted starts again from its first sweep.
void forget_deleted_checkpoints(PointRecord& record) {
  for (const auto& [replica, run] : record.unfinished()) {
    if (!run.state.empty() || run.saved_sweeps == 0) continue;
    Unfinished unsaved = run;
    unsaved.saved_sweeps = 0;
    record.note_progress(replica, std::move(unsaved));
  }
}

}  // namespace

bool is_point_group(hid_t file, const std::string& path) {
  return run_group_of(path) && hdf5::kind_at(file, path) == H5I_GROUP;
}

std::optional<hdf5::Handle> open_run_dataset(hid_t point_group, const std::string& point_path,
                                             const std::string& name) {
  const auto group = run_group_of(point_path);
  if (!group || !number_in_path(name) || !hdf5::has_target(point_group, name)) return std::nullopt;
  hdf5::Handle object = hdf5::open_object(point_group, name);
  if (H5Iget_type(object) != H5I_DATASET || !has_the_form_of(*group, object)) return std::nullopt;
  return object;
}

void copy_run_datasets(hid_t old, hid_t file, const Campaign& campaign, WriteDeadline& deadline) {
  campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
    for (const auto& [index, replicas] : record.left_in_file()) {
      const std::string_view group = method_of(record.settings()).recordings()[index].name;
      copy_unread(old, file, fmt::format("{}/{}", group, point), replicas, deadline);
    }
  });
}

void write_run_datasets(hid_t file, const Campaign& campaign, WriteDeadline& deadline) {
  for (const auto& [group, dimensions] : run_groups()) hdf5::create_group(file, group);
  campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
    const auto recordings = method_of(record.settings()).recordings();
    const auto write_state = [&](std::int64_t replica, const Bytes& state) {
      if (!state.empty()) hdf5::write_bytes(file, run_path("checkpoints", point, replica), state);
    };
    for (const auto& [replica, extras] : record.extras()) {
      for (std::size_t index = 0; index < recordings.size(); ++index) {
        if (!extras.has_recording(index)) continue;
        deadline.check();
        write_recording(file, run_path(recordings[index].name, point, replica), recordings[index],
                        extras.recordings[index], record.settings());
      }
      write_state(replica, extras.state);
    }
    for (const auto& [replica, run] : record.unfinished()) write_state(replica, run.state);
    write_result_lattices(file, point, record);
  });
}

void read_run_datasets(hid_t file, Campaign& campaign, ReadRecordings wanted) {
  const bool read_all = wanted == ReadRecordings::all ||
                        (wanted == ReadRecordings::if_few && has_few_recordings(file));
  for (const auto& entry : all_recordings()) {
    const auto read = [&](PointRecord& record, std::int64_t replica, const std::string& path) {
      const auto own = method_of(record.settings()).recordings();
      const auto found = std::ranges::find(own, entry.first, &Recording::name);
      if (found == own.end()) throw DecodeError('/' + path + " is of a run of another method");
      const auto index = static_cast<std::size_t>(found - own.begin());
      if (!read_all) {
        record.left_in_file()[index].insert(replica);
        return;
      }
      Extras extras;
      extras.set_recording(index, read_recording(file, path, *found, record.settings()));
      record.attach(replica, std::move(extras));
    };
    for_each_dataset(file, entry.first, campaign, wanted == ReadRecordings::none, read);
  }
  for_each_dataset(file, "checkpoints", campaign, false,
                   [&](PointRecord& record, std::int64_t replica, const std::string& path) {
                     // A checkpoint is of no use once its run's row has been deleted.
                     if (record.is_finished(replica) || record.unfinished().contains(replica)) {
                       record.keep_state(replica, hdf5::read_bytes(file, path));
                     }
                   });
  for (std::int32_t point = 0; point < std::ssize(campaign.points); ++point) {
    read_result_lattices(file, point, campaign.at(point));
    forget_deleted_checkpoints(campaign.at(point));
  }
}

}  // namespace pottsnuc
