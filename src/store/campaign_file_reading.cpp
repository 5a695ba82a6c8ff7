#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "methods/registry.hpp"
#include "store/campaign_file.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/hdf5/inspect.hpp"
#include "store/migration/migration.hpp"
#include "store/points_table.hpp"
#include "store/result_tables.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

std::string_view remedy_for(std::error_code cause) {
  if (cause == std::errc::permission_denied) return "Its owner must make it readable for you.";
  if (cause == std::errc::no_such_file_or_directory || cause == std::errc::not_a_directory) {
    return "Give the path of a campaign's HDF5 file.";
  }
  return "Try again once the file system works.";
}

void require_hdf5_file(const Path& path) {
  std::error_code cause;
  if (!std::filesystem::is_regular_file(path, cause)) {
    if (cause) throw ReadError(path, cause);
    throw InputError(fmt::format(
        "cannot use {}: it is not an ordinary file. Give the path of a campaign's HDF5 file.",
        path.string()));
  }
  PosixFile(path, O_RDONLY).close();  // some versions of HDF5 do not say why it cannot open a file
  if (hdf5::lacks_signature(path)) {
    throw InputError(fmt::format(
        "{} is not an HDF5 file, so it cannot be a campaign. It is left as it is; name another "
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

void read_comment_and_jobs(hid_t file, StoredCampaign& stored) {
  const auto read = [&](const char* name) {
    auto texts = hdf5::read_texts(file, name);
    if (!texts) {
      stored.remarks.push_back(fmt::format(
          "the attribute {} holds no readable text, and counts as empty. No result depends on it.",
          name));
      texts.emplace();
    }
    return std::move(*texts);
  };
  stored.campaign.comment = fmt::format("{}", fmt::join(read("comment"), "\n"));
  stored.campaign.jobs = read("jobs");
}

/// Damage cannot be mistaken for a deletion: the tables' lengths have checksums, and a lost chunk
/// reads as runs of zero sweeps, which are refused.
void remark_on_deleted_runs(const std::vector<std::int64_t>& listed, StoredCampaign& stored) {
  std::int64_t deleted = 0;
  stored.campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
    deleted += std::max<std::int64_t>(0, listed[point] - record.finished());
  });
  if (deleted == 0) return;
  stored.remarks.push_back(
      fmt::format("{} of its finished runs were deleted. They count as not yet run, and 'pottsnuc "
                  "resume' makes them again.",
                  deleted));
}

std::string read_release(hid_t file) {
  const auto texts = hdf5::read_texts(file, "version");
  return texts && !texts->empty() ? texts->front() : "of an unknown version";
}

void check_choosers(const Campaign& campaign) {
  campaign.for_each_point([](std::int32_t point, const PointRecord& record) {
    if (chooser_named(record.settings().method) != nullptr && !record.awaits_choice()) {
      throw DecodeError(fmt::format("the settings of point {} contradict each other", point));
    }
  });
}

StoredCampaign read_contents(const hdf5::Handle& file, const Path& path,
                             ReadRecordings recordings) {
  require_own_format(file, path);
  StoredCampaign stored;
  stored.revision = {hdf5::read_number(file, "revision"),
                     hdf5::read_number(file, "previous_revision")};
  Campaign& campaign = stored.campaign;
  campaign.seed = Seed{hdf5::read_number(file, "seed")};
  read_comment_and_jobs(file, stored);

  stored.release = read_release(file);
  const Migration migration(hdf5::read_number(file, "format_version"));
  const auto tables = migration.tables_of(file);
  const std::vector<std::int64_t> listed_runs = read_points(file, *tables, campaign);
  read_result_tables(*tables, campaign);
  read_run_datasets(file, campaign, recordings);
  migration.complete(*tables, campaign, stored.release);
  check_choosers(campaign);
  remark_on_deleted_runs(listed_runs, stored);
  return stored;
}

}  // namespace

ReadError::ReadError(const Path& path, std::error_code cause)
    : InputError(
          fmt::format("cannot read {}: {}. {}", path.string(), cause.message(), remedy_for(cause))),
      cause_(cause) {}

StoredCampaign read_campaign_file(const Path& path, ReadRecordings recordings) {
  hdf5::require_compression();
  const auto refuse = [&](const std::exception& error) {
    return InputError(fmt::format(
        "{} cannot be read as a campaign ({}). It is left as it is; restore it from a copy if it "
        "was one, or name another file.",
        path.string(), error.what()));
  };
  try {
    require_hdf5_file(path);
    return read_contents(hdf5::open_file(path), path, recordings);
  } catch (const std::system_error& error) {
    throw ReadError(path, error.code());
  } catch (const hdf5::Error& error) {
    if (error.system_cause()) throw ReadError(path, error.system_cause());
    if (hdf5::is_newer_format(error)) {
      throw InputError(fmt::format(
          "{} is damaged, or {} ({}). It is left as it is; use a copy from before that, or build "
          "pottsnuc with the newer HDF5.",
          path.string(), hdf5::newer_format_text(), error.what()));
    }
    throw refuse(error);
  } catch (const DecodeError& error) {
    throw refuse(error);
  }
}

}  // namespace pottsnuc
