// How direct runs, their traces and their snapshots are stored.

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "methods/direct/direct_sampler.hpp"
#include "methods/direct/method_parts.hpp"
#include "methods/direct/trace_recorder.hpp"

namespace pottsnuc::direct {
namespace {

struct RunRow {
  RunName name;
  Summary summary;
  RunOrigin origin;

  void columns(auto&& column) {
    name.columns(column);
    column("time", summary.time);
    column("censored", summary.censored);
    column("sweeps", summary.sweeps);
    column("winner", summary.winner);
    column("relaxation_time", summary.relaxation_time);
    column("seconds", summary.seconds);
    origin.columns(column);
  }
};

void write_runs(std::int32_t point, const PointRecord& record, TableWriter& table) {
  record.for_each_finished([&](std::int64_t replica, const Summary& summary) {
    table.add(RunRow{{point, replica}, summary, RunOrigin::of(record, replica)});
  });
}

/// Where the droplet of a run began. Only runs that nucleated have such a row, and only if
/// records_nucleation_site().
struct SiteRow {
  static constexpr const char* kPath = "nucleation_sites";

  RunName name;
  std::int32_t row = 0;
  std::int32_t column = 0;
  std::int32_t layer = 0;

  void columns(auto&& visit) {
    name.columns(visit);
    visit("row", row);
    visit("column", column);
    visit("layer", layer);
  }
};

void write_sites(std::int32_t point, const PointRecord& record, TableWriter& table) {
  const Geometry geometry(record.settings().model);
  for (const auto& [replica, extras] : record.extras()) {
    if (!record.is_finished(replica) || extras.result.empty()) continue;
    const auto [layer, row, column] = geometry.coordinates(decode_as<std::int64_t>(extras.result));
    table.add(SiteRow{{point, replica}, row, column, layer});
  }
}

void read_sites(const TableReader& file, std::span<PointRecord> records) {
  const auto has_sites = [](const PointRecord& record) {
    return record.settings().method == "direct" && records_nucleation_site(record.settings());
  };
  file.read<SiteRow>(SiteRow::kPath, [&](const SiteRow& site) {
    PointRecord& record = record_at(records, site.name.point);
    const Geometry geometry(record.settings().model);
    const Coordinates place{site.layer, site.row, site.column};
    const auto is_within = [](int index, int side) { return 0 <= index && index < side; };
    if (!has_sites(record) || site.name.replica < 0 ||
        !std::ranges::equal(place, geometry.extent(), is_within)) {
      throw DecodeError("the table nucleation_sites has a row that does not fit its point");
    }
    if (!record.is_finished(site.name.replica)) return;  // the user deleted that run
    record.attach(site.name.replica, {.result = encode(geometry.site_at(place))});
  });
}

void read_runs(const TableReader& file, std::span<PointRecord> records) {
  file.read<RunRow>("runs", [&](const RunRow& row) {
    record_at(records, row.name.point).finish(row.name.replica, row.summary);
  });
  read_sites(file, records);
}

bool has_like_bonds(const RunSettings& settings) { return settings.start == Start::disordered; }

Columns trace_columns(const RunSettings& settings) {
  Columns columns{column_for("sweep", std::int64_t{})};
  for (int state = 1; state <= settings.model.q; ++state) {
    columns.push_back(column_for(fmt::format("m{}", state), double{}));
  }
  if (has_like_bonds(settings)) columns.push_back(column_for("like_bonds", double{}));
  if (field_varies(settings.model)) columns.push_back(column_for("field", double{}));
  return columns;
}

void write_trace(ByteView encoded, const RunSettings& settings, TableWriter& table) {
  const auto trace = decode_as<Trace>(encoded);
  const auto sites = static_cast<double>(settings.geometry().free_count());
  const auto bonds =
      static_cast<double>(has_like_bonds(settings) ? bond_count(settings.geometry()) : 0);
  std::size_t count = 0;
  for (std::size_t sample = 0; sample < trace.sweeps.size(); ++sample) {
    std::uint8_t* cell = table.add_row();
    const auto put = [&cell](auto value) {
      std::memcpy(cell, &value, sizeof value);
      cell += sizeof value;
    };
    put(trace.sweeps[sample]);
    for (int state = 0; state < settings.model.q; ++state) put(trace.counts.at(count++) / sites);
    if (has_like_bonds(settings)) put(trace.like_bonds.at(sample) / bonds);
    const std::int64_t sweep = trace.sweeps[sample];
    if (field_varies(settings.model)) put(sweep == 0 ? 0.0 : field_at(settings.model, sweep));
  }
}

Bytes read_trace(const TableReader& file, const std::string& path, const RunSettings& settings) {
  Columns columns = trace_columns(settings);
  const std::int64_t sites = settings.geometry().free_count();
  const std::int64_t bonds = has_like_bonds(settings) ? bond_count(settings.geometry()) : 0;
  Trace trace;
  file.read_packed(path, columns, [&](const std::uint8_t* row) {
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
    if (has_like_bonds(settings)) trace.like_bonds.push_back(part_of(bonds));
  });
  return trace.sweeps.empty() ? Bytes{} : encode(trace);
}

double trace_bytes(const RunSettings& settings) {
  const int counts = settings.model.q + (has_like_bonds(settings) ? 1 : 0);
  return static_cast<double>(trace_samples(DirectSettings::of(settings))) * (8 + 4 * counts);
}

double snapshot_bytes(const RunSettings& settings) {
  return static_cast<double>(site_count(settings.model));
}

}  // namespace

std::int64_t trace_samples(const DirectSettings& options) {
  constexpr std::int64_t kUsualSamples = 2048;
  if (options.trace_every == 0 || options.until != Until::max_sweeps) return kUsualSamples;
  return options.max_sweeps / options.trace_every;
}

Storage storage() {
  return {.tables = {{"runs", "runs", columns_of<RunRow>(), write_runs},
                     {SiteRow::kPath, "nucleation-sites", columns_of<SiteRow>(), write_sites}},
          .read = read_runs};
}

std::span<const Recording> recordings() {
  static_assert(DirectSettings::kTrace == 0 && DirectSettings::kSnapshot == 1);
  static const std::vector<Recording> both{
      {"traces", member(&DirectSettings::traces), trace_bytes, [](const Summary&) { return true; },
       trace_columns, write_trace, read_trace},
      {"snapshots", member(&DirectSettings::snapshots), snapshot_bytes,
       [](const Summary& run) { return !run.censored; }}};
  return both;
}

}  // namespace pottsnuc::direct
