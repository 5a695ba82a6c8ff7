#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/encoding.hpp"
#include "store/campaign_file.hpp"
#include "store/ffs_tables.hpp"
#include "store/growth_table.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/hdf5/table.hpp"
#include "store/hdf5/text_attributes.hpp"
#include "store/read_error.hpp"
#include "store/rows.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

void require_hdf5_file(const Path& path) {
  std::error_code cause;
  if (!std::filesystem::is_regular_file(path, cause)) {
    if (cause) throw ReadError(path, cause);
    throw InputError(fmt::format(
        "cannot use {}: it is not an ordinary file. Give the path of a campaign's HDF5 file.",
        path.string()));
  }
  PosixFile(path, O_RDONLY).close();  // not every HDF5 tells why it cannot open a file
  if (hdf5::lacks_signature(path)) {
    throw InputError(fmt::format(
        "{} is not an HDF5 file, so it is no campaign's results. It is left as it is; name another "
        "file.",
        path.string()));
  }
}

void require_own_format(hid_t file, const Path& path) {
  if (!hdf5::has_attribute(file, "format_version") || !hdf5::has_attribute(file, "format")) {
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
  for (const char* const table : {"points", "origins"}) {
    if (hdf5::has_link(file, table)) continue;
    throw DecodeError(fmt::format("/{} was deleted, which alone says what its runs are", table));
  }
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

void read_comment_and_jobs(hid_t file, StoredCampaign& stored) {
  const auto read = [&](const char* name) {
    auto texts = hdf5::read_texts(file, name);
    if (!texts) {
      stored.remarks.push_back(fmt::format(
          "the attribute {} holds no readable text, and counts as empty. No result depends on it.",
          name));
      texts.emplace();
    }
    for (std::string& text : *texts) text = input::to_utf8(text);
    return std::move(*texts);
  };
  stored.campaign.comment = fmt::format("{}", fmt::join(read("comment"), "\n"));
  stored.campaign.jobs = read("jobs");
}

/// Damage cannot pass for this: the tables' lengths have checksums, and a lost chunk reads as runs
/// of no sweeps, which are refused.
void remark_on_deleted_runs(const std::vector<PointRow>& points, StoredCampaign& stored) {
  std::int64_t deleted = 0;
  for (const PointRow& row : points) {
    deleted += std::max<std::int64_t>(0, row.finished - stored.campaign.at(row.point).finished());
  }
  if (deleted == 0) return;
  stored.remarks.push_back(
      fmt::format("{} of its finished runs were deleted. They count as not yet run, and 'pottsnuc "
                  "resume' makes "
                  "them again.",
                  deleted));
}

StoredCampaign read_contents(hid_t file, const Path& path) {
  require_own_format(file, path);
  StoredCampaign stored;
  stored.revision = {hdf5::read_number(file, "revision"),
                     hdf5::read_number(file, "previous_revision")};
  Campaign& campaign = stored.campaign;
  campaign.seed = Seed{hdf5::read_number(file, "seed")};
  read_comment_and_jobs(file, stored);

  const std::vector<PointRow> points = read_points(file, path, campaign);
  hdf5::read_table<RunRow>(file, "runs", [&](const RunRow& row) {
    campaign.at(row.name.point).finish(row.name.replica, row.summary);
  });
  read_ffs_tables(file, campaign);
  // Format 1 left the name /growth to its users.
  if (hdf5::read_number(file, "format_version") > 1) read_growth_table(file, campaign);
  hdf5::read_table<UnfinishedRow>(file, "unfinished", [&](const UnfinishedRow& row) {
    campaign.at(row.name.point).note_progress(row.name.replica, row.run);
  });
  read_run_datasets(file, campaign);
  remark_on_deleted_runs(points, stored);
  return stored;
}

}  // namespace

StoredCampaign read_campaign_file(const Path& path) {
  hdf5::require_compression();
  const auto refuse = [&](const std::exception& error) {
    return InputError(fmt::format(
        "{} cannot be read as a campaign ({}). It is left as it is; restore it from a copy if it "
        "was one, or name another file.",
        path.string(), error.what()));
  };
  try {
    require_hdf5_file(path);
    return read_contents(hdf5::open_file(path), path);
  } catch (const std::system_error& error) {
    throw ReadError(path, error.code());
  } catch (const hdf5::Error& error) {
    if (error.system_cause()) throw ReadError(path, error.system_cause());
    throw refuse(error);
  } catch (const DecodeError& error) {
    throw refuse(error);
  }
}

}  // namespace pottsnuc
