#include "store/ffs_tables.hpp"

#include <map>

#include "store/hdf5/arrays.hpp"
#include "store/hdf5/table.hpp"
#include "store/rows.hpp"
#include "store/run_datasets.hpp"

namespace pottsnuc {
namespace {

struct StageRow {
  RunName name;
  std::int32_t number = 0;
  FfsStage stage;

  void columns(auto&& column) {
    name.columns(column);
    column("stage", number);
    column("interface", stage.interface);
    column("target", stage.target);
    column("trials", stage.trials);
    column("successes", stage.successes);
    column("probability", stage.probability);
  }
};

struct DropletRow {
  RunName name;
  std::int32_t number = 0;
  CriticalDroplet droplet;

  void columns(auto&& column) {
    name.columns(column);
    column("droplet", number);
    column("size", droplet.size);
    column("trials", droplet.trials);
    column("committor", droplet.committor);
  }
};

std::string lattices_path(const RunName& name) {
  return run_path("ffs/lattices", name.point, name.replica);
}

void read_droplet_lattices(hid_t file, FfsRow& row, const Parameters& model) {
  std::vector<CriticalDroplet>& droplets = row.estimate.droplets;
  if (droplets.empty() || !is_run_object(file, lattices_path(row.name))) return;
  std::vector<Bytes> lattices = hdf5::read_lattices(file, lattices_path(row.name), model);
  if (lattices.size() != droplets.size()) {
    throw DecodeError(lattices_path(row.name) + " does not match ffs/droplets");
  }
  for (std::size_t index = 0; index < droplets.size(); ++index) {
    droplets[index].lattice = std::move(lattices[index]);
  }
}

}  // namespace

void write_ffs_tables(hid_t file, const Campaign& campaign) {
  hdf5::create_group(file, "ffs");
  hdf5::create_group(file, "ffs/lattices");
  hdf5::TableWriter<FfsRow> estimates(file, "ffs/estimates");
  hdf5::TableWriter<StageRow> stages(file, "ffs/stages");
  hdf5::TableWriter<DropletRow> droplets(file, "ffs/droplets");
  for_each_ffs_row(campaign, [&](const FfsRow& row) {
    const RunName& name = row.name;
    estimates.add(row);
    std::int32_t stage_number = 0;
    for (const FfsStage& stage : row.estimate.stages) stages.add({name, stage_number++, stage});
    std::vector<ByteView> lattices;
    std::int32_t droplet_number = 0;
    for (const CriticalDroplet& droplet : row.estimate.droplets) {
      droplets.add({name, droplet_number++, droplet});
      if (!droplet.lattice.empty()) lattices.emplace_back(droplet.lattice);
    }
    if (lattices.empty()) return;
    const Parameters& model =
        campaign.points[static_cast<std::size_t>(name.point)].settings().model;
    hdf5::write_lattices(file, lattices_path(name), lattices, model, true);
  });
  estimates.close();
  stages.close();
  droplets.close();
}

void read_ffs_tables(hid_t file, Campaign& campaign) {
  // An estimate is spread over three tables. Without one of them, all are made again.
  for (const char* const table : {"ffs/estimates", "ffs/stages", "ffs/droplets"}) {
    if (!hdf5::has_link(file, table)) return;
  }
  std::map<std::pair<std::int32_t, std::int64_t>, FfsRow> rows;
  hdf5::read_table<FfsRow>(file, "ffs/estimates", [&](const FfsRow& row) {
    rows[{row.name.point, row.name.replica}] = row;
  });
  const auto append = [&](const RunName& name, auto list, std::int32_t number, const auto& item) {
    const auto found = rows.find({name.point, name.replica});
    if (found == rows.end()) return;  // that estimate was deleted
    auto& items = found->second.estimate.*list;
    if (number != std::ssize(items)) throw DecodeError("a table in ffs has lost rows");
    items.push_back(item);
  };
  // A lost chunk reads as zeros.
  hdf5::read_table<StageRow>(file, "ffs/stages", [&](const StageRow& row) {
    if (row.stage.target == 0) throw DecodeError("ffs/stages has lost rows");
    append(row.name, &FfsEstimate::stages, row.number, row.stage);
  });
  hdf5::read_table<DropletRow>(file, "ffs/droplets", [&](const DropletRow& row) {
    if (row.droplet.trials == 0) throw DecodeError("ffs/droplets has lost rows");
    append(row.name, &FfsEstimate::droplets, row.number, row.droplet);
  });
  for (auto& [key, row] : rows) {
    PointRecord& record = campaign.at(row.name.point);
    read_droplet_lattices(file, row, record.settings().model);
    Extras extras;
    extras.ffs = std::move(row.estimate);
    record.finish(row.name.replica, row.summary);
    record.attach(row.name.replica, std::move(extras));
  }
}

}  // namespace pottsnuc
