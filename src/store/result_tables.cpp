#include "store/result_tables.hpp"

#include <algorithm>
#include <array>

#include "methods/registry.hpp"
#include "store/hdf5/table.hpp"

namespace pottsnuc {
namespace {

struct UnfinishedRow {
  RunName name;
  Unfinished run;

  void columns(auto&& column) {
    name.columns(column);
    column("sweeps", run.sweeps);
    column("time", run.time);
    column("seconds", run.seconds);
    column("saved_sweeps", run.saved_sweeps);
  }
};

}  // namespace

void add_result_rows(const Campaign& campaign, const Method& method, const ResultTable& table,
                     TableWriter& writer) {
  campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
    if (record.settings().method == method.name()) table.write(point, record, writer);
  });
}

void write_result_tables(const hdf5::Handle& file, const Campaign& campaign) {
  for (const Method* const method : methods()) {
    for (const ResultTable& table : method->storage().tables) {
      hdf5::DatasetWriter writer(file, table.path, table.columns);
      add_result_rows(campaign, *method, table, writer);
      writer.close();
    }
  }

  hdf5::DatasetWriter unfinished(file, "unfinished", columns_of<UnfinishedRow>());
  campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
    for (const auto& [replica, run] : record.unfinished()) {
      unfinished.add(UnfinishedRow{{point, replica},
                                   {run.sweeps, run.time, run.seconds, run.saved_sweeps, {}}});
    }
  });
  unfinished.close();
}

void read_result_tables(const TableReader& tables, Campaign& campaign) {
  for (const Method* const method : methods()) {
    const Storage storage = method->storage();
    if (!storage.read) continue;
    // A result can be decoded only by the method that encoded it.
    std::vector<std::int64_t> before;
    for (const PointRecord& record : campaign.points) before.push_back(record.finished());
    storage.read(tables, campaign.points);
    campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
      if (record.finished() != before[point] && record.settings().method != method->name()) {
        throw DecodeError("point " + std::to_string(point) + " has runs of another method");
      }
    });
  }
  tables.read<UnfinishedRow>("unfinished", [&](const UnfinishedRow& row) {
    campaign.at(row.name.point).note_progress(row.name.replica, row.run);
  });
}

}  // namespace pottsnuc
