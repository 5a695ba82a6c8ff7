#include "store/campaign_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "store/additions.hpp"
#include "store/build_info.hpp"
#include "store/ffs_tables.hpp"
#include "store/growth_table.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/hdf5/table.hpp"
#include "store/rows.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

void write_root(hid_t file, const Campaign& campaign, Revision revision,
                const std::vector<PointRow>& points) {
  std::set<std::string> streams;
  for (const PointRow& row : points) streams.insert(row.stream);
  hdf5::write_text(file, "format", "pottsnuc");
  hdf5::write_number(file, "format_version", kFormatVersion);
  hdf5::write_flag(file, "complete", campaign.complete());
  hdf5::write_number(file, "seed", static_cast<std::uint64_t>(campaign.seed));
  hdf5::write_text(file, "campaign", campaign.toml());
  hdf5::write_text(file, "comment", campaign.comment);
  hdf5::write_text(file, "version", std::string(version()));
  hdf5::write_text(file, "commit", std::string(commit()));
  hdf5::write_text(file, "generator", fmt::format("{}", fmt::join(streams, ", ")));
  hdf5::write_texts(file, "jobs", campaign.jobs);
  hdf5::write_number(file, "revision", revision.current);
  hdf5::write_number(file, "previous_revision", revision.previous);
}

void write_points(hid_t file, const std::vector<PointRow>& rows) {
  PointRow widest;
  for (const PointRow& row : rows) {
    widest.stream.resize(std::max(widest.stream.size(), row.stream.size()));
    widest.ffs_interfaces.resize(std::max(widest.ffs_interfaces.size(), row.ffs_interfaces.size()));
  }
  hdf5::TableWriter<PointRow> points(file, "points", widest);
  for (const PointRow& row : rows) points.add(row);
  points.close();
}

void write_runs(hid_t file, const Campaign& campaign) {
  hdf5::TableWriter<RunRow> runs(file, "runs");
  for_each_run_row(campaign, [&](const RunRow& row) { runs.add(row); });
  runs.close();

  hdf5::TableWriter<OriginRow> origins(file, "origins");
  hdf5::TableWriter<UnfinishedRow> unfinished(file, "unfinished");
  for_each_point(campaign, [&](std::int32_t point, const PointRecord& record) {
    for (const Origin& origin : record.origins()) {
      origins.add({point, origin, record.origin_end(origin.first_replica) - origin.first_replica});
    }
    for (const auto& [replica, run] : record.unfinished()) {
      unfinished.add({{point, replica}, {run.sweeps, run.time, run.seconds, run.saved_sweeps, {}}});
    }
  });
  origins.close();
  unfinished.close();
}

}  // namespace

void write_campaign_file(const Path& path, const Campaign& campaign, Revision revision,
                         const Path& predecessor, const Notify& notify) {
  try {
    hdf5::Handle file = hdf5::create_file(path);
    const std::vector<PointRow> points = point_rows(campaign);
    write_root(file, campaign, revision, points);
    write_points(file, points);
    write_runs(file, campaign);
    write_ffs_tables(file, campaign);
    write_growth_table(file, campaign);
    write_run_datasets(file, campaign);
    if (std::filesystem::exists(predecessor)) carry_additions(predecessor, file, notify);
    file.close();
  } catch (const hdf5::Error& error) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), error.what()));
  }
}

}  // namespace pottsnuc
