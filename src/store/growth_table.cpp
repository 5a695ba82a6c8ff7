#include "store/growth_table.hpp"

#include "store/hdf5/table.hpp"
#include "store/rows.hpp"

namespace pottsnuc {

void write_growth_table(hid_t file, const Campaign& campaign) {
  hdf5::create_group(file, "growth");
  hdf5::TableWriter<GrowthRow> table(file, "growth/estimates");
  for_each_growth_row(campaign, [&](const GrowthRow& row) { table.add(row); });
  table.close();
}

void read_growth_table(hid_t file, Campaign& campaign) {
  if (!hdf5::has_link(file, "growth/estimates")) return;
  hdf5::read_table<GrowthRow>(file, "growth/estimates", [&](const GrowthRow& row) {
    // A lost chunk reads as zeros.
    if (row.summary.sweeps <= 0) throw DecodeError("the table growth/estimates has lost rows");
    PointRecord& record = campaign.at(row.name.point);
    Extras extras;
    extras.growth = row.estimate;
    record.finish(row.name.replica, row.summary);
    record.attach(row.name.replica, std::move(extras));
  });
}

}  // namespace pottsnuc
