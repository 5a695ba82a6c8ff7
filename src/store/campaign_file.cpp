#include "store/campaign_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "campaign/input_error.hpp"
#include "store/build_info.hpp"
#include "store/ffs_tables.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/hdf5/table.hpp"
#include "store/rows.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

// HDF5 keeps text attributes in a heap with no checksum, and damage there can hang the library.
// So the program never reads them, and keeps its own copy of the two that it needs.
constexpr const char* kNotes = "notes";

void write_root(hid_t file, const Campaign& campaign, Revision revision,
                const std::vector<PointRow>& points) {
  std::set<std::string> streams;
  for (const PointRow& row : points) streams.insert(row.stream);
  hdf5::write_text(file, "format", "pottsnuc");
  hdf5::write_number(file, "format_version", kFormatVersion);
  hdf5::write_flag(file, "complete", campaign.complete());
  hdf5::write_number(file, "seed", static_cast<std::uint64_t>(campaign.seed));
  hdf5::write_text(file, "campaign", to_toml(campaign.plan()));
  hdf5::write_text(file, "comment", campaign.comment);
  hdf5::write_text(file, "version", std::string(version()));
  hdf5::write_text(file, "commit", std::string(commit()));
  hdf5::write_text(file, "generator", fmt::format("{}", fmt::join(streams, ", ")));
  hdf5::write_texts(file, "jobs", campaign.jobs);
  hdf5::write_number(file, "revision", revision.current);
  hdf5::write_number(file, "previous_revision", revision.previous);
  hdf5::write_bytes(file, kNotes, encode(campaign.comment, campaign.jobs));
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

void require_own_format(hid_t file, const Path& path) {
  if (!hdf5::has_attribute(file, "format_version") || !hdf5::has_attribute(file, "format") ||
      !hdf5::has_link(file, "points")) {
    throw InputError(fmt::format(
        "{} is an HDF5 file, but not a pottsnuc campaign. It is left as it is; name another file.",
        path.string()));
  }
  const std::uint64_t version = hdf5::read_number(file, "format_version");
  if (version < 1 || version > kFormatVersion) {
    throw InputError(
        fmt::format("{} has format version {}, and this program knows up to {}. Use "
                    "a newer pottsnuc.",
                    path.string(), version, kFormatVersion));
  }
}

std::vector<PointRow> read_points(hid_t file, const Path& path, Campaign& campaign) {
  std::map<std::int32_t, std::vector<Origin>> origins;
  hdf5::read_table<OriginRow>(
      file, "origins", [&](const OriginRow& row) { origins[row.point].push_back(row.origin); });
  std::vector<PointRow> rows;
  hdf5::read_table<PointRow>(file, "points", [&](PointRow row) {
    if (row.point != std::ssize(rows)) throw DecodeError("its points are out of order");
    rows.push_back(std::move(row));
  });
  campaign.points.reserve(rows.size());
  for (const PointRow& row : rows) {
    const RunSettings& settings =
        campaign.points.emplace_back(point_of(row), std::move(origins[row.point])).settings();
    if (row.stream != stream_name(settings.model.order, settings.kernel, settings.generator)) {
      throw InputError(fmt::format(
          "{} uses the random stream '{}', which this program does not have. Use a newer pottsnuc.",
          path.string(), row.stream));
    }
  }
  return rows;
}

StoredCampaign read_contents(hid_t file, const Path& path) {
  require_own_format(file, path);
  StoredCampaign stored;
  stored.revision = {hdf5::read_number(file, "revision"),
                     hdf5::read_number(file, "previous_revision")};
  Campaign& campaign = stored.campaign;
  campaign.seed = Seed{hdf5::read_number(file, "seed")};
  decode(hdf5::read_bytes(file, kNotes), campaign.comment, campaign.jobs);

  const std::vector<PointRow> points = read_points(file, path, campaign);
  hdf5::read_table<RunRow>(file, "runs", [&](const RunRow& row) {
    campaign.at(row.name.point).finish(row.name.replica, row.summary);
  });
  read_ffs_tables(file, campaign);
  hdf5::read_table<UnfinishedRow>(file, "unfinished", [&](const UnfinishedRow& row) {
    campaign.at(row.name.point).note_progress(row.name.replica, row.run);
  });
  read_run_datasets(file, campaign);
  for (const PointRow& row : points) {
    if (campaign.at(row.point).finished() != row.finished) {
      throw DecodeError(
          fmt::format("point {} has lost some of its {} runs", row.point, row.finished));
    }
  }
  return stored;
}

}  // namespace

void write_campaign_file(const Path& path, const Campaign& campaign, Revision revision,
                         const Path& predecessor) {
  try {
    hdf5::Handle file = hdf5::create_file(path);
    const std::vector<PointRow> points = point_rows(campaign);
    write_root(file, campaign, revision, points);
    write_points(file, points);
    write_runs(file, campaign);
    write_ffs_tables(file, campaign);
    write_run_datasets(file, campaign);
    if (std::filesystem::exists(predecessor))
      hdf5::copy_missing(hdf5::open_file(predecessor), file);
    file.close();
  } catch (const hdf5::Error& error) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), error.what()));
  }
}

StoredCampaign read_campaign_file(const Path& path) {
  std::error_code cause;
  if (!std::filesystem::is_regular_file(path, cause)) {
    throw InputError(fmt::format("cannot use {}: {}. Give the path of a campaign's HDF5 file.",
                                 path.string(),
                                 cause ? cause.message() : "it is not an ordinary file"));
  }
  if (hdf5::lacks_signature(path)) {
    throw InputError(fmt::format(
        "{} is not an HDF5 file, so it is no campaign's results. It is left as it is; name another "
        "file.",
        path.string()));
  }
  const auto refuse = [&](const std::exception& error) {
    return InputError(fmt::format(
        "{} cannot be read as a campaign ({}). It is left as it is; restore it from a copy if it "
        "was one, or name another file.",
        path.string(), error.what()));
  };
  try {
    return read_contents(hdf5::open_file(path), path);
  } catch (const hdf5::Error& error) {
    throw refuse(error);
  } catch (const DecodeError& error) {
    throw refuse(error);
  }
}

}  // namespace pottsnuc
