#pragma once

#include "campaign/campaign.hpp"
#include "store/hdf5/handle.hpp"
#include "store/rows.hpp"

namespace pottsnuc {

/// A row of /growth/estimates: one planted droplet.
struct GrowthRow {
  RunName name;
  RunOrigin origin;
  GrowthEstimate estimate;
  Summary summary;

  void columns(auto&& column) {
    name.columns(column);
    origin.columns(column);
    column("coefficient", estimate.coefficient);
    column("stall_width", estimate.stall_width);
    column("first_area", estimate.first_area);
    column("last_area", estimate.last_area);
    column("erased", estimate.erased);
    column("small_lattice", estimate.small_lattice);
    column("crowded", estimate.crowded);
    column("sweeps", summary.sweeps);
    column("seconds", summary.seconds);
  }
};

void for_each_growth_row(const Campaign& campaign, auto&& visit) {
  for_each_point(campaign, [&](std::int32_t point, const PointRecord& record) {
    for (const auto& [replica, extras] : record.extras()) {
      if (!extras.growth || !record.is_finished(replica)) continue;
      visit(GrowthRow{
          {point, replica}, origin_of(record, replica), *extras.growth, record.summary(replica)});
    }
  });
}

/// Only campaigns with growth points have the table. Elsewhere its name stays free for users, as
/// it was in format 1.
void write_growth_table(hid_t file, const Campaign& campaign);
void read_growth_table(hid_t file, Campaign& campaign);

}  // namespace pottsnuc
