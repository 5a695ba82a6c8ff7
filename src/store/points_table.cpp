#include "store/points_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <sstream>

#include "campaign/results.hpp"
#include "campaign/streams.hpp"
#include "methods/all_settings.hpp"
#include "store/build_info.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/table.hpp"

namespace pottsnuc {
namespace {

/// Replicas with one seed and one random stream.
struct OriginRow {
  std::int32_t point = 0;
  Origin origin;
  std::int64_t replicas = 0;
  std::int64_t origin_replica = 0;  ///< the number of the first one under the seed
  EarlierStream stream;

  void columns(auto&& column) {
    column("point", point);
    column("first_replica", origin.first_replica);
    column("replicas", replicas);
    column("seed", origin.seed);
    column("origin_replica", origin_replica);
    column("stream", stream.name);
    column("release", stream.release);
    column("outlasted", stream.outlasted);
  }
};

/// The columns of /points that are not settings, and that reading needs.
struct PointStatus {
  std::int32_t point = 0;
  std::int64_t finished = 0;
  std::string alternatives;

  void columns(auto&& column) {
    column("point", point);
    column("finished", finished);
    column("alternatives", alternatives);
  }
};

/// The name of a grid's dataset in /lattices, or "" for no grid.
std::string grid_name(const Setting& setting, const Grid& grid) {
  return grid.empty() ? "" : fmt::format("{}-{}", setting.column, value_text(grid));
}

/// Lists and grids are stored as text.
Cell cell_of(const Setting& setting, const Point& point) {
  Value value = setting.access.get(point);
  if (const auto* const grid = std::get_if<Grid>(&value)) value = grid_name(setting, *grid);
  if (std::holds_alternative<std::vector<std::int64_t>>(value)) value = value_text(value);
  return {std::string(setting.column), std::move(value), setting.access.integer_bytes};
}

std::vector<Cell> point_row(std::size_t point, const PointRecord& record, const Estimate& found) {
  std::vector<Cell> row{{"point", static_cast<std::int64_t>(point), sizeof(std::int32_t)}};
  for (const Setting& setting : all_settings()) {
    if (!setting.column.empty()) row.push_back(cell_of(setting, record.point()));
  }
  const auto if_final = [&](double value) { return is_final(record) ? value : kUnknown; };
  const Geometry geometry = record.settings().geometry();
  row.insert(row.end(), {{"finished", record.finished()},
                         {"censored", record.censored()},
                         {"mean", if_final(found.mean)},
                         {"stderr", if_final(found.error)},
                         {"dispersion", if_final(found[kDispersion].value)},
                         {"automatic", !record.point().chooser.empty()},
                         {"alternatives", record.alternatives()},
                         {"stream", fmt::format("{}", fmt::join(streams_of(record), ", "))},
                         {"free_sites", geometry.free_count()},
                         {"seed_sites", geometry.seed_count()},
                         {"exposed_sites", geometry.exposed_count()}});
  return row;
}

std::vector<OriginRow> origin_rows(std::int32_t point, const PointRecord& record) {
  std::vector<OriginRow> rows;
  for (std::int64_t first = 0; first < record.point().replicas; first += rows.back().replicas) {
    const Origin& origin = record.origin_of(first);
    const std::int64_t end = std::min(record.origin_end(first), record.streams().range_end(first));
    rows.push_back({point,
                    {first, origin.seed},
                    end - first,
                    first - origin.first_replica,
                    record.streams().can_repeat(first)
                        ? EarlierStream{present_stream(record), std::string(version())}
                        : record.streams().at(first)});
  }
  return rows;
}

void write_origins(const hdf5::Handle& file, const Campaign& campaign) {
  std::vector<OriginRow> rows;
  campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
    std::ranges::move(origin_rows(point, record), std::back_inserter(rows));
  });
  Columns columns = columns_of<OriginRow>();
  for (OriginRow& row : rows) {
    auto column = columns.begin();
    row.columns([&](std::string_view name, const auto& value) {
      column->size = std::max(column->size, column_for(name, value).size);
      ++column;
    });
  }
  hdf5::DatasetWriter origins(file, "origins", columns);
  for (const OriginRow& row : rows) origins.add(row);
  origins.close();
}

void write_grids(hid_t file, const Campaign& campaign) {
  hdf5::create_group(file, "lattices");
  for (const Setting& setting : all_settings()) {
    const auto* const sites = std::get_if<SiteValues>(&setting.domain);
    if (sites == nullptr) continue;
    for (const PointRecord& record : campaign.points) {
      const Grid grid = std::get<Grid>(setting.access.get(record.point()));
      const std::string path = "lattices/" + grid_name(setting, grid);
      if (grid.empty() || hdf5::has_link(file, path)) continue;
      Bytes cells(grid.cells().begin(), grid.cells().end());
      for (std::uint8_t& cell : cells) cell += sites->offset;
      hdf5::write_bytes(file, path, cells, {grid.sides().begin(), grid.sides().end()});
    }
  }
}

/// Turns the cells of /points back into settings.
class SettingReader {
 public:
  explicit SettingReader(hid_t file) : file_(file) {}

  Value read(const Setting& setting, const std::uint8_t* cell, const Column& column) {
    if (column.kind == Column::Kind::integer) return read_cell<std::int64_t>(cell, column);
    if (column.kind == Column::Kind::real) return read_cell<double>(cell, column);
    if (column.kind == Column::Kind::flag) return read_cell<bool>(cell, column);
    const auto text = read_cell<std::string>(cell, column);
    if (std::holds_alternative<SiteValues>(setting.domain)) return grid(setting, text);
    if (!std::holds_alternative<RisingCounts>(setting.domain)) return text;
    std::vector<std::int64_t> list;
    std::istringstream numbers(text);
    for (std::int64_t number = 0; numbers >> number;) list.push_back(number);
    return list;
  }

 private:
  Grid grid(const Setting& setting, const std::string& name) {
    Grid& grid = grids_[name];
    if (!name.empty() && grid.empty()) {
      const hdf5::Shape shape = hdf5::shape_of(hdf5::open_dataset(file_, "lattices/" + name));
      Bytes cells = hdf5::read_bytes(file_, "lattices/" + name, shape.size() == 3 ? 3 : 2);
      for (std::uint8_t& cell : cells) cell -= std::get<SiteValues>(setting.domain).offset;
      grid = Grid(std::move(cells), {shape.begin(), shape.end()});
    }
    if (grid_name(setting, grid) != name) {
      throw DecodeError(fmt::format("/lattices/{} was changed", name));
    }
    return grid;
  }

  hid_t file_;
  std::map<std::string, Grid> grids_;
};

std::vector<Point> read_settings(hid_t file, const TableReader& tables) {
  std::vector<const Setting*> settings;
  Columns columns;
  for (const Setting& setting : all_settings()) {
    if (setting.column.empty() || !tables.has_column("points", setting.column)) continue;
    settings.push_back(&setting);
    Column& column = columns.emplace_back(column_of(cell_of(setting, {})));
    if (column.kind == Column::Kind::integer) column.size = sizeof(std::int64_t);  // HDF5 widens it
  }
  SettingReader reader(file);
  std::vector<Point> points;
  tables.read_packed("points", columns, [&](const std::uint8_t* cell) {
    Point& point = points.emplace_back();
    for (std::size_t index = 0; index < settings.size(); ++index) {
      const Setting& setting = *settings[index];
      const Value value = reader.read(setting, cell, columns[index]);
      if (!setting.accepts(value)) {
        throw DecodeError(fmt::format("the {} of point {} is '{}', and this version needs {}",
                                      setting.column, points.size() - 1, value_text(value),
                                      describe(setting.domain)));
      }
      setting.access.set(point, value);
      cell += columns[index].size;
    }
  });
  return points;
}

/// Checks that settings which are valid individually are also consistent with each other.
void check_stored_point(const Point& point, const PointStatus& status) {
  const RunSettings& settings = point.settings;
  const auto fits = [&](const Grid& grid) {
    return grid.empty() || grid.sides() == sides_of(settings.model);
  };
  const auto is_state = [&](State state) { return state < settings.model.q || state == kVacancy; };
  const Parameters& model = settings.model;
  if (std::isnan(model.temperature) || field_varies(model) != (model.period > 0) ||
      site_count(model) > kMaxSites || !fits(settings.layout.lattice) ||
      !fits(settings.layout.pinned) ||
      !std::ranges::all_of(settings.layout.lattice.cells(), is_state)) {
    throw DecodeError(fmt::format("the settings of point {} contradict each other", status.point));
  }
}

}  // namespace

CellTable points_table(const Campaign& campaign, std::span<const Estimate> estimates) {
  return {estimates.size(),
          [&campaign, estimates](std::size_t point) {
            return point_row(point, campaign.points[point], estimates[point]);
          },
          point_row(0, PointRecord({}, {{}}), {})};
}

std::set<std::string> streams_of(const PointRecord& record) {
  std::set<std::string> names;
  for (const OriginRow& row : origin_rows(0, record)) names.insert(row.stream.name);
  return names;
}

void write_points(const hdf5::Handle& file, const Campaign& campaign,
                  std::span<const Estimate> estimates) {
  write_table(file, "points", points_table(campaign, estimates));
  write_origins(file, campaign);
  write_grids(file, campaign);
}

std::vector<std::int64_t> read_points(const hdf5::Handle& file, const TableReader& tables,
                                      Campaign& campaign) {
  for (const char* const table : {"points", "origins"}) {
    if (tables.has_table(table)) continue;
    throw DecodeError(
        fmt::format("/{} was deleted, and the runs cannot be interpreted without it", table));
  }
  std::map<std::int32_t, std::vector<OriginRow>> blocks;
  tables.read<OriginRow>("origins",
                         [&](const OriginRow& row) { blocks[row.point].push_back(row); });
  std::vector<Point> points = read_settings(file, tables);
  std::vector<std::int64_t> finished;
  campaign.points.reserve(points.size());
  tables.read<PointStatus>("points", [&](const PointStatus& status) {
    if (status.point != std::ssize(finished)) throw DecodeError("its points are out of order");
    Point& point = points.at(finished.size());
    check_stored_point(point, status);
    std::vector<Origin> origins;
    for (const OriginRow& block : blocks[status.point]) {
      if (block.origin_replica == 0) origins.push_back(block.origin);
    }
    PointRecord& record = campaign.points.emplace_back(std::move(point), std::move(origins));
    record.set_alternatives(status.alternatives);
    for (const OriginRow& block : blocks[status.point]) {
      enter_stream(record, std::max<std::int64_t>(block.origin.first_replica, 0), block.stream);
    }
    finished.push_back(status.finished);
  });
  return finished;
}

}  // namespace pottsnuc
