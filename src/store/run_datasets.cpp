#include "store/run_datasets.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "store/hdf5/arrays.hpp"
#include "store/hdf5/table.hpp"
#include "store/rows.hpp"

namespace pottsnuc {
namespace {

hdf5::Columns trace_columns(const Parameters& model) {
  hdf5::Columns columns{hdf5::column_for("sweep", std::int64_t{})};
  for (int state = 1; state <= model.q; ++state) {
    columns.push_back(hdf5::column_for(fmt::format("m{}", state), double{}));
  }
  return columns;
}

void write_trace(hid_t file, const std::string& path, const Trace& trace, const Parameters& model) {
  hdf5::RawTableWriter table(file, path, trace_columns(model));
  const auto sites = static_cast<double>(site_count(model));
  auto count = trace.counts.begin();
  for (const std::int64_t sweep : trace.sweeps) {
    std::uint8_t* cell = table.add_row();
    std::memcpy(cell, &sweep, sizeof sweep);
    cell += sizeof sweep;
    for (int state = 0; state < model.q; ++state, cell += sizeof(double)) {
      const double share = *count++ / sites;
      std::memcpy(cell, &share, sizeof share);
    }
  }
  table.close();
}

Trace read_trace(hid_t file, const std::string& path, const Parameters& model) {
  hdf5::Columns columns = trace_columns(model);
  const std::int64_t sites = site_count(model);
  Trace trace;
  hdf5::read_raw_table(file, path, columns, [&](const std::uint8_t* row) {
    Decoder cells({row, columns.size() * sizeof(double)});
    cells(trace.sweeps.emplace_back());
    std::int64_t total = 0;
    while (!cells.empty()) {
      double share = 0;
      cells(share);
      total += trace.counts.emplace_back(std::llround(share * static_cast<double>(sites)));
    }
    if (total != sites) throw DecodeError("the shares in " + path + " do not add up to 1");
  });
  return trace;
}

std::int64_t number_in_path(const std::string& name) {
  std::int64_t number = 0;
  const char* const end = name.data() + name.size();
  if (std::from_chars(name.data(), end, number).ptr != end) {
    throw DecodeError("'" + name + "' stands where a point or replica number belongs");
  }
  return number;
}

/// Calls visit(record, replica, path) for each dataset under `group`.
void for_each_dataset(hid_t file, const std::string& group, Campaign& campaign, auto&& visit) {
  for (const std::string& point_name : hdf5::link_names(file, group)) {
    const std::int64_t point = number_in_path(point_name);
    for (const std::string& name : hdf5::link_names(file, fmt::format("{}/{}", group, point))) {
      const std::int64_t replica = number_in_path(name);
      visit(campaign.at(point), replica, run_path(group, point, replica));
    }
  }
}

}  // namespace

std::string run_path(std::string_view group, std::int64_t point, std::int64_t replica) {
  return fmt::format("{}/{}/{}", group, point, replica);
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
        write_trace(file, run_path("traces", point, replica), extras.trace, model);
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
                       read(extras, path, record.settings().model);
                       record.attach(replica, std::move(extras));
                     });
  };
  read_extras("traces", [&](Extras& extras, const std::string& path, const Parameters& model) {
    extras.trace = read_trace(file, path, model);
  });
  read_extras("snapshots", [&](Extras& extras, const std::string& path, const Parameters& model) {
    extras.snapshot = std::move(hdf5::read_lattices(file, path, model).front());
  });
  for_each_dataset(file, "checkpoints", campaign,
                   [&](PointRecord& record, std::int64_t replica, const std::string& path) {
                     record.keep_state(replica, hdf5::read_bytes(file, path));
                   });
}

}  // namespace pottsnuc
