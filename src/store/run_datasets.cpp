#include "store/run_datasets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "observe/disorder.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/copy.hpp"
#include "store/hdf5/table.hpp"
#include "store/rows.hpp"

namespace pottsnuc {
namespace {

bool has_like_bonds(const RunSettings& settings) { return settings.start == Start::disordered; }

hdf5::Columns trace_columns(const RunSettings& settings) {
  hdf5::Columns columns{hdf5::column_for("sweep", std::int64_t{})};
  for (int state = 1; state <= settings.model.q; ++state) {
    columns.push_back(hdf5::column_for(fmt::format("m{}", state), double{}));
  }
  if (has_like_bonds(settings)) columns.push_back(hdf5::column_for("like_bonds", double{}));
  return columns;
}

void write_trace(hid_t file, const std::string& path, const Trace& trace,
                 const RunSettings& settings) {
  hdf5::RawTableWriter table(file, path, trace_columns(settings));
  const auto sites = static_cast<double>(site_count(settings.model));
  const auto bonds = static_cast<double>(bond_count(settings.model));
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
  hdf5::Columns columns = trace_columns(settings);
  const std::int64_t sites = site_count(settings.model);
  Trace trace;
  hdf5::read_raw_table(file, path, columns, [&](const std::uint8_t* row) {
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
    if (has_like_bonds(settings)) trace.like_bonds.push_back(part_of(bond_count(settings.model)));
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

const std::map<std::string_view, std::size_t> kDimensions{
    {"traces", 1}, {"checkpoints", 1}, {"snapshots", 2}, {"ffs/lattices", 3}};

bool has_the_form_of(std::string_view group, hid_t dataset) {
  const hdf5::Shape shape = hdf5::shape_of(dataset);
  if (shape.size() != kDimensions.at(group)) return false;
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
    if (!kDimensions.contains(group)) continue;
    if (hdf5::kind_at(file, path) != kind) return false;
    return kind == H5I_GROUP || has_the_form_of(group, hdf5::open_dataset(file, path));
  }
  return false;
}

void write_run_datasets(hid_t file, const Campaign& campaign) {
  for (const char* group : {"traces", "snapshots", "checkpoints"}) hdf5::create_group(file, group);
  for_each_point(campaign, [&](std::int32_t point, const PointRecord& record) {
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
    extras.snapshot = std::move(hdf5::read_lattices(file, path, run.model).front());
  });
  for_each_dataset(file, "checkpoints", campaign,
                   [&](PointRecord& record, std::int64_t replica, const std::string& path) {
                     // A checkpoint is of no use once its run's row has been deleted.
                     if (record.is_finished(replica) || record.unfinished().contains(replica)) {
                       record.keep_state(replica, hdf5::read_bytes(file, path));
                     }
                   });
  for (PointRecord& record : campaign.points) forget_deleted_checkpoints(record);
}

}  // namespace pottsnuc
