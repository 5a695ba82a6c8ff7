#include "store/run_datasets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "methods/registry.hpp"
#include "observe/disorder.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/copy.hpp"
#include "store/hdf5/table.hpp"

namespace pottsnuc {
namespace {

bool has_like_bonds(const RunSettings& settings) { return settings.start == Start::disordered; }

Columns trace_columns(const RunSettings& settings) {
  Columns columns{column_for("sweep", std::int64_t{})};
  for (int state = 1; state <= settings.model.q; ++state) {
    columns.push_back(column_for(fmt::format("m{}", state), double{}));
  }
  if (has_like_bonds(settings)) columns.push_back(column_for("like_bonds", double{}));
  return columns;
}

void write_trace(hid_t file, const std::string& path, const Trace& trace,
                 const RunSettings& settings) {
  hdf5::DatasetWriter table(file, path, trace_columns(settings));
  const auto sites = static_cast<double>(settings.geometry().free_count());
  const auto bonds = static_cast<double>(bond_count(settings.geometry()));
  auto count = trace.counts.begin();
  for (std::size_t sample = 0; sample < trace.sweeps.size(); ++sample) {
    std::uint8_t* cell = table.add_row();
    const auto put = [&cell](auto value) {
      std::memcpy(cell, &value, sizeof value);
      cell += sizeof value;
    };
    put(trace.sweeps[sample]);
    for (int state = 0; state < settings.model.q; ++state) put(*count++ / sites);
    if (has_like_bonds(settings)) put(trace.like_bonds.at(sample) / bonds);
  }
  table.close();
}

Trace read_trace(hid_t file, const std::string& path, const RunSettings& settings) {
  Columns columns = trace_columns(settings);
  const std::int64_t sites = settings.geometry().free_count();
  Trace trace;
  hdf5::DatasetReader(file).read_packed(path, columns, [&](const std::uint8_t* row) {
    Decoder cells({row, columns.size() * sizeof(double)});
    const auto part_of = [&](std::int64_t whole) {
      double share = 0;
      cells(share);
      if (!(0 <= share && share <= 1)) throw DecodeError(path + " has a share outside 0 to 1");
      return static_cast<std::uint32_t>(std::llround(share * static_cast<double>(whole)));
    };
    cells(trace.sweeps.emplace_back());
    std::int64_t total = 0;
    for (int state = 0; state < settings.model.q; ++state) {
      total += trace.counts.emplace_back(part_of(sites));
    }
    if (total != sites) throw DecodeError("the shares in " + path + " do not add up to 1");
    if (has_like_bonds(settings))
      trace.like_bonds.push_back(part_of(bond_count(settings.geometry())));
  });
  return trace;
}

/// Empty unless the name is a number as the program writes it.
std::optional<std::int64_t> number_in_path(std::string_view name) {
  std::int64_t number = -1;
  std::from_chars(name.data(), name.data() + name.size(), number);
  if (number < 0 || name != std::to_string(number)) return std::nullopt;
  return number;
}

/// The groups that hold one dataset for a run, and the dimensions of those datasets.
const std::map<std::string, std::size_t, std::less<>>& run_groups() {
  static const auto groups = [] {
    std::map<std::string, std::size_t, std::less<>> all{
        {"traces", 1}, {"checkpoints", 1}, {"snapshots", 2}};
    for (const Method* const method : methods()) {
      if (const auto lattices = method->storage().lattices) all[lattices->group] = 3;
    }
    return all;
  }();
  return groups;
}

bool has_the_form_of(std::string_view group, hid_t dataset) {
  const hdf5::Shape shape = hdf5::shape_of(dataset);
  if (shape.size() != run_groups().find(group)->second) return false;
  if (group == "traces") return std::ranges::count(hdf5::column_names(dataset), "sweep") > 0;
  const bool is_square = shape.size() == 1 || shape.back() == shape[shape.size() - 2];
  return is_square && H5Tget_class(hdf5::Handle(H5Dget_type(dataset))) == H5T_INTEGER;
}

/// The numbers of the program's own objects in `group`.
std::vector<std::int64_t> numbered_links(hid_t file, const std::string& group) {
  std::vector<std::int64_t> numbers;
  if (hdf5::kind_at(file, group) != H5I_GROUP) return numbers;
  for (const std::string& name : hdf5::link_names(file, group)) {
    const auto number = number_in_path(name);
    if (number && is_run_object(file, fmt::format("{}/{}", group, name)))
      numbers.push_back(*number);
  }
  return numbers;
}

/// Calls visit(record, replica, path) for each run's dataset under `group`.
void for_each_dataset(hid_t file, const std::string& group, Campaign& campaign, auto&& visit) {
  for (const std::int64_t point : numbered_links(file, group)) {
    for (const std::int64_t replica : numbered_links(file, fmt::format("{}/{}", group, point))) {
      const std::string path = run_path(group, point, replica);
      if (point >= std::ssize(campaign.points) || replica >= campaign.at(point).point().replicas) {
        throw DecodeError(fmt::format(
            "/{} names a run that it does not have; if you added that, give it a name that is not "
            "a number",
            path));
      }
      visit(campaign.at(point), replica, path);
    }
  }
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
  for (const auto& [replica, extras] : record.extras()) {
    const std::string path = run_path(lattices->group, point, replica);
    if (extras.result.empty() || lattices->get(extras.result).empty()) continue;
    if (!is_run_object(file, path)) continue;
    Extras whole;
    whole.result = lattices->set(extras.result, hdf5::read_lattices(file, path, record.settings()));
    record.attach(replica, std::move(whole));
  }
}

/// Such runs start again from their keys.
void forget_deleted_checkpoints(PointRecord& record) {
  for (const auto& [replica, run] : record.unfinished()) {
    if (!run.state.empty() || run.saved_sweeps == 0) continue;
    Unfinished unsaved = run;
    unsaved.saved_sweeps = 0;
    record.note_progress(replica, std::move(unsaved));
  }
}

}  // namespace

std::string run_path(std::string_view group, std::int64_t point, std::int64_t replica) {
  return fmt::format("{}/{}/{}", group, point, replica);
}

bool is_run_object(hid_t file, const std::string& path) {
  std::string_view group = path;
  if (group.starts_with('/')) group.remove_prefix(1);
  for (const H5I_type_t kind : {H5I_GROUP, H5I_DATASET}) {
    const std::size_t slash = group.rfind('/');
    if (slash == std::string_view::npos || !number_in_path(group.substr(slash + 1))) return false;
    group = group.substr(0, slash);
    if (!run_groups().contains(group)) continue;
    if (hdf5::kind_at(file, path) != kind) return false;
    return kind == H5I_GROUP || has_the_form_of(group, hdf5::open_dataset(file, path));
  }
  return false;
}

void write_run_datasets(hid_t file, const Campaign& campaign) {
  for (const auto& [group, dimensions] : run_groups()) hdf5::create_group(file, group);
  campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
    const Parameters& model = record.settings().model;
    const auto write_state = [&](std::int64_t replica, const Bytes& state) {
      if (!state.empty()) hdf5::write_bytes(file, run_path("checkpoints", point, replica), state);
    };
    for (const auto& [replica, extras] : record.extras()) {
      if (!extras.trace.sweeps.empty()) {
        write_trace(file, run_path("traces", point, replica), extras.trace, record.settings());
      }
      if (!extras.snapshot.empty()) {
        hdf5::write_lattices(file, run_path("snapshots", point, replica), {extras.snapshot}, model,
                             false);
      }
      write_state(replica, extras.state);
    }
    for (const auto& [replica, run] : record.unfinished()) write_state(replica, run.state);
    write_result_lattices(file, point, record);
  });
}

void read_run_datasets(hid_t file, Campaign& campaign) {
  const auto read_extras = [&](const std::string& group, auto read) {
    for_each_dataset(file, group, campaign,
                     [&](PointRecord& record, std::int64_t replica, const std::string& path) {
                       Extras extras;
                       read(extras, path, record.settings());
                       record.attach(replica, std::move(extras));
                     });
  };
  read_extras("traces", [&](Extras& extras, const std::string& path, const RunSettings& run) {
    extras.trace = read_trace(file, path, run);
  });
  read_extras("snapshots", [&](Extras& extras, const std::string& path, const RunSettings& run) {
    extras.snapshot = std::move(hdf5::read_lattices(file, path, run).front());
  });
  for_each_dataset(file, "checkpoints", campaign,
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
