#pragma once

// The rows of the file's tables, as docs/file-format.md lists them. `columns` names each column
// once, for writing, reading and CSV alike.

#include <cstdint>
#include <string>
#include <vector>

#include "campaign/campaign.hpp"
#include "campaign/estimate.hpp"

namespace pottsnuc {

/// Marks a column that files of format 1 lack.
struct Added {};

struct PointRow {
  std::int32_t point = 0;
  Point asked;
  std::string ffs_interfaces;
  std::string stream;
  std::int64_t finished = 0;
  std::int64_t censored = 0;
  Estimate average;

  void columns(auto&& column) {
    RunSettings& settings = asked.settings;
    column("point", point);
    column("q", settings.model.q);
    column("size", settings.model.size);
    column("temperature", settings.model.temperature);
    column("field", settings.model.field);
    column("rule", settings.model.rule);
    column("order", settings.model.order);
    column("method", settings.method);
    column("threshold", settings.threshold);
    column("replicas", asked.replicas);
    column("finished", finished);
    column("censored", censored);
    column("mean", average.mean);
    column("stderr", average.error);
    column("dispersion", average.dispersion);
    column("max_sweeps", settings.max_sweeps);
    column("until", settings.until);
    column("traces", asked.traces);
    column("trace_every", settings.trace_every);
    column("snapshots", asked.snapshots);
    column("kernel", settings.kernel);
    column("rng", settings.generator);
    column("stream", stream);
    column("ffs_order_parameter", settings.ffs.order_parameter);
    column("ffs_basin", settings.ffs.basin);
    column("ffs_interfaces", ffs_interfaces);
    column("ffs_trials", settings.ffs.trials);
    column("ffs_droplets", settings.ffs.droplets);
    column("start", settings.start, Added{});
    column("precision", asked.precision, Added{});
    column("max_replicas", asked.max_replicas, Added{});
    column("automatic", asked.automatic, Added{});
    column("dropped", asked.dropped, Added{});
  }
};

struct OriginRow {
  std::int32_t point = 0;
  Origin origin;
  std::int64_t replicas = 0;

  void columns(auto&& column) {
    column("point", point);
    column("first_replica", origin.first_replica);
    column("replicas", replicas);
    column("seed", origin.seed);
  }
};

/// Which run a row is about.
struct RunName {
  std::int32_t point = 0;
  std::int64_t replica = 0;

  void columns(auto&& column) {
    column("point", point);
    column("replica", replica);
  }
};

/// The same run's name in the campaign that made it.
struct RunOrigin {
  Seed seed{};
  std::int64_t replica = 0;

  void columns(auto&& column) {
    column("seed", seed);
    column("origin_replica", replica);
  }
};

struct RunRow {
  RunName name;
  Summary summary;
  RunOrigin origin;

  void columns(auto&& column) {
    name.columns(column);
    column("time", summary.time);
    column("censored", summary.censored);
    column("sweeps", summary.sweeps);
    column("winner", summary.winner);
    column("relaxation_time", summary.relaxation_time);
    column("seconds", summary.seconds);
    origin.columns(column);
  }
};

struct FfsRow {
  RunName name;
  RunOrigin origin;
  FfsEstimate estimate;
  Summary summary;

  void columns(auto&& column) {
    name.columns(column);
    origin.columns(column);
    column("rate", estimate.rate);
    column("flux", estimate.flux);
    column("order_parameter", estimate.order_parameter);
    column("basin", estimate.basin);
    column("critical_size", estimate.critical_size);
    column("growth_time", estimate.growth_time);
    column("no_barrier", estimate.no_barrier);
    column("slow_growth", estimate.slow_growth);
    column("large_droplet", estimate.large_droplet);
    column("sweeps", summary.sweeps);
    column("seconds", summary.seconds);
  }
};

/// One planted droplet.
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

std::vector<PointRow> point_rows(const Campaign& campaign);
/// The settings that a row stands for. Throws DecodeError if they are out of range.
Point point_of(const PointRow& row);
RunOrigin origin_of(const PointRecord& record, std::int64_t replica);

/// Calls visit(point, record) with each point's number as the tables hold it.
void for_each_point(const Campaign& campaign, auto&& visit) {
  std::int32_t point = 0;
  for (const PointRecord& record : campaign.points) visit(point++, record);
}

void for_each_run_row(const Campaign& campaign, auto&& visit) {
  for_each_point(campaign, [&](std::int32_t point, const PointRecord& record) {
    if (record.settings().method != Method::direct) return;
    record.for_each_finished([&](std::int64_t replica, const Summary& summary) {
      visit(RunRow{{point, replica}, summary, origin_of(record, replica)});
    });
  });
}

void for_each_ffs_row(const Campaign& campaign, auto&& visit) {
  for_each_point(campaign, [&](std::int32_t point, const PointRecord& record) {
    for (const auto& [replica, extras] : record.extras()) {
      if (!extras.ffs || !record.is_finished(replica)) continue;
      visit(FfsRow{
          {point, replica}, origin_of(record, replica), *extras.ffs, record.summary(replica)});
    }
  });
}

void for_each_growth_row(const Campaign& campaign, auto&& visit) {
  for_each_point(campaign, [&](std::int32_t point, const PointRecord& record) {
    for (const auto& [replica, extras] : record.extras()) {
      if (!extras.growth || !record.is_finished(replica)) continue;
      visit(GrowthRow{
          {point, replica}, origin_of(record, replica), *extras.growth, record.summary(replica)});
    }
  });
}

}  // namespace pottsnuc
