#include "store/campaign_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "store/additions.hpp"
#include "store/build_info.hpp"
#include "store/estimates_table.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/hdf5/table.hpp"
#include "store/migration/migration.hpp"
#include "store/points_table.hpp"
#include "store/result_tables.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

void write_root(hid_t file, const Campaign& campaign, Revision revision) {
  std::set<std::string> streams;
  for (const PointRecord& record : campaign.points) {
    streams.merge(streams_of(record));
  }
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

/// Adds to `file` what only its predecessor has: unread recordings, and users' additions.
CopiedAdditions copy_from_predecessor(hid_t file, const Campaign& campaign, Revision revision,
                                      WriteContext& context) {
  if (!std::filesystem::exists(context.predecessor)) return {};
  const hdf5::Handle old = hdf5::open_file(context.predecessor);
  // If the predecessor has been replaced by another file, the next job regenerates the unread
  // datasets.
  if (hdf5::read_number(old, "revision") == revision.previous) {
    copy_run_datasets(old, file, campaign, context.deadline);
  }
  return copy_additions(old, file, context);
}

/// Reads the tables back. The runs are left out if a second copy of them would need much memory.
void verify_tables(const hdf5::Handle& file, const Campaign& campaign) {
  constexpr std::int64_t kMaxVerifiedRuns = 1'000'000;
  Campaign found;
  const hdf5::DatasetReader tables(file);
  read_points(file, tables, found);
  const bool with_runs = campaign.finished() <= kMaxVerifiedRuns;
  if (with_runs) read_result_tables(tables, found);
  if (found.points.size() != campaign.points.size() ||
      (with_runs && found.finished() != campaign.finished())) {
    throw DecodeError("it lacks points or runs");
  }
}

}  // namespace

void write_campaign_file(const Path& path, const Campaign& campaign, Revision revision,
                         WriteContext context) {
  try {
    hdf5::Handle file = hdf5::create_file(path);
    write_root(file, campaign, revision);
    const std::vector<Estimate> estimates = estimates_of(campaign);
    write_points(file, campaign, estimates);
    write_table(file, "estimates", estimates_table(campaign, estimates));
    write_result_tables(file, campaign);
    write_run_datasets(file, campaign, context.deadline);
    const CopiedAdditions additions = copy_from_predecessor(file, campaign, revision, context);
    file.close();

    const hdf5::Handle written = hdf5::open_file(path);
    verify_tables(written, campaign);
    verify_additions(context.predecessor, written, additions);
  } catch (const DecodeError& error) {
    throw std::runtime_error(fmt::format("cannot read back {}: {}", path.string(), error.what()));
  } catch (const hdf5::Error& error) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), error.what()));
  }
}

}  // namespace pottsnuc
