// The tables of formats 1 to 3.

#include <algorithm>
#include <array>
#include <sstream>

#include "campaign/streams.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/table.hpp"
#include "store/migration/encodings.hpp"
#include "store/migration/migration.hpp"

namespace pottsnuc {
namespace {

/// A table, some of its columns, or a group, with the format that brought it.
struct Part {
  std::uint64_t since;
  std::string_view path;
  std::string_view columns{};
};

constexpr auto kParts = std::to_array<Part>({
    {1, "points",
     "point q size temperature field rule order method threshold replicas finished censored mean "
     "stderr dispersion max_sweeps until traces trace_every snapshots kernel rng stream "
     "ffs_order_parameter ffs_basin ffs_interfaces ffs_trials ffs_droplets"},
    {1, "origins", "point first_replica replicas seed"},
    {1, "unfinished", "point replica sweeps time seconds saved_sweeps"},
    {1, "runs",
     "point replica time censored sweeps winner relaxation_time seconds seed origin_replica"},
    {1, "traces"},
    {1, "snapshots"},
    {1, "checkpoints"},
    {1, "ffs/lattices"},
    {1, "ffs/estimates",
     "point replica seed origin_replica rate flux order_parameter basin critical_size growth_time "
     "no_barrier slow_growth large_droplet sweeps seconds"},
    {1, "ffs/stages", "point replica stage interface target trials successes probability"},
    {1, "ffs/droplets", "point replica droplet size trials committor"},
    {2, "points", "start precision max_replicas automatic dropped"},
    {2, "growth/estimates",
     "point replica seed origin_replica coefficient stall_width first_area last_area erased "
     "small_lattice crowded sweeps seconds"},
    {3, "points",
     "free_sites seed_sites exposed_sites ising_units boundary lattice pinned chooser policy "
     "committor_basin committor_sweeps largest_cluster"},
    {3, "lattices"},
    {3, "nucleation_sites", "point replica row column"},
    {3, "committor/trials",
     "point replica seed origin_replica trials decayed undecided late_decays basin basin_drifts "
     "starts_in_basin sweeps seconds"},
    {3, "ensemble/estimates",
     "point replica seed origin_replica ending burn_in end area moment survival rate early_rate "
     "rate_spread transit_time too_cold sweeps seconds"},
    {3, "ensemble/survival", "point replica sample time survival"},
    {3, "free_energy/estimates",
     "point replica seed origin_replica round_trips complete decayed trial_size trials "
     "trial_sweeps squared_change unfinished spanning sweeps seconds"},
    {3, "free_energy/sizes", "point replica n time growth shrinkage"},
});

class EarlierTables final : public TableReader {
 public:
  EarlierTables(const hdf5::Handle& file, Migration migration)
      : stored_(file), migration_(migration) {}

  [[nodiscard]] bool has_table(const std::string& path) const override {
    return migration_.has_object(path) && stored_.has_table(path);
  }
  [[nodiscard]] bool has_column(const std::string& path, std::string_view name) const override {
    const auto names = migration_.columns_of_table(path);
    return names && std::ranges::count(*names, name) > 0;
  }
  void read_packed(const std::string& path, Columns& columns,
                   const std::function<void(const std::uint8_t*)>& visit) const override {
    stored_.read_packed(path, columns, visit);
  }

 private:
  hdf5::DatasetReader stored_;
  Migration migration_;
};

struct EarlierPoint {
  std::int32_t point = 0;
  std::string stream;
  bool automatic = false;

  void columns(auto&& column) {
    column("point", point);
    column("stream", stream);
    column("automatic", automatic);
  }
};

void convert_checkpoints(PointRecord& record) {
  const auto unfinished = record.unfinished();
  for (const auto& [replica, run] : unfinished) {
    if (record.settings().method == "direct") {
      record.keep_state(replica, migration::direct_checkpoint(run.state));
    } else {
      record.forget(replica);  // Estimates and probes start again.
    }
  }
  for (const auto& [replica, extras] : record.extras()) {
    if (extras.state.empty() || !record.is_finished(replica)) continue;
    record.keep_state(replica, migration::direct_checkpoint(extras.state));
  }
}

}  // namespace

bool Migration::has_object(std::string_view path) const {
  return !is_needed() || std::ranges::any_of(kParts, [&](const Part& part) {
    return part.since <= format_ &&
           (part.path == path || part.path.starts_with(std::string(path) + '/') ||
            (part.columns.empty() && path.starts_with(std::string(part.path) + '/')));
  });
}

std::optional<std::vector<std::string>> Migration::columns_of_table(std::string_view path) const {
  std::vector<std::string> names;
  for (const Part& part : kParts) {
    if (!is_needed() || part.since > format_ || part.path != path) continue;
    std::istringstream words{std::string(part.columns)};
    for (std::string name; words >> name;) names.push_back(name);
  }
  return names.empty() ? std::nullopt : std::optional(names);
}

bool Migration::is_obsolete(const hdf5::Handle& root, const std::string& path) const {
  if (format_ != 1 || path != "/notes") return false;
  // Format 1 repeats the comment and the jobs there, unless a user has put something else there.
  try {
    std::string comment;
    std::vector<std::string> jobs;
    decode(hdf5::read_bytes(root, "notes"), comment, jobs);
    return true;
  } catch (const hdf5::Error&) {
    return false;
  } catch (const DecodeError&) {
    return false;
  }
}

std::unique_ptr<TableReader> Migration::tables_of(const hdf5::Handle& file) const {
  if (is_needed()) return std::make_unique<EarlierTables>(file, *this);
  return std::make_unique<hdf5::DatasetReader>(file);
}

void Migration::complete(const TableReader& tables, Campaign& campaign,
                         const std::string& release) const {
  if (!is_needed()) return;
  tables.read<EarlierPoint>("points", [&](const EarlierPoint& row) {
    PointRecord& record = campaign.at(row.point);
    if (Point point = record.point(); row.automatic && point.chooser.empty()) {
      point.chooser = "auto";  // the only chooser of format 2
      record.set_point(std::move(point));
    }
    enter_stream(record, 0, {row.stream, release});
    convert_checkpoints(record);
  });
}

}  // namespace pottsnuc
