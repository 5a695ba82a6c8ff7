#include "store/campaign_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "methods/registry.hpp"
#include "store/additions.hpp"
#include "store/build_info.hpp"
#include "store/hdf5/attributes.hpp"
#include "store/points_table.hpp"
#include "store/result_tables.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

void write_root(hid_t file, const Campaign& campaign, Revision revision) {
  std::set<std::string> streams;
  for (const PointRecord& record : campaign.points) {
    streams.insert(method_of(record.settings()).stream(record.settings()));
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

}  // namespace

void write_campaign_file(const Path& path, const Campaign& campaign, Revision revision,
                         const Path& predecessor, const Notify& notify) {
  try {
    hdf5::Handle file = hdf5::create_file(path);
    write_root(file, campaign, revision);
    write_points(file, campaign);
    write_result_tables(file, campaign);
    write_run_datasets(file, campaign);
    if (std::filesystem::exists(predecessor)) carry_additions(predecessor, file, notify);
    file.close();
  } catch (const hdf5::Error& error) {
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), error.what()));
  }
}

}  // namespace pottsnuc
