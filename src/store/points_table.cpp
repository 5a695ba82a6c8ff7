#include "store/points_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <sstream>

#include "campaign/results.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "store/hdf5/arrays.hpp"
#include "store/hdf5/table.hpp"

namespace pottsnuc {
namespace {

/// The order of the columns in formats 1 and 2. Users' scripts may rely on it, so newer columns
/// follow these.
constexpr auto kReleasedOrder =
    std::to_array<std::string_view>({"point",        "q",
                                     "size",         "temperature",
                                     "field",        "rule",
                                     "order",        "method",
                                     "threshold",    "replicas",
                                     "finished",     "censored",
                                     "mean",         "stderr",
                                     "dispersion",   "max_sweeps",
                                     "until",        "traces",
                                     "trace_every",  "snapshots",
                                     "kernel",       "rng",
                                     "stream",       "ffs_order_parameter",
                                     "ffs_basin",    "ffs_interfaces",
                                     "ffs_trials",   "ffs_droplets",
                                     "start",        "precision",
                                     "max_replicas", "automatic",
                                     "dropped"});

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

/// The columns of /points that are not settings, and that reading needs.
struct PointStatus {
  std::int32_t point = 0;
  std::int64_t finished = 0;
  std::int64_t censored = 0;
  Estimate result;
  std::string stream;

  void columns(auto&& column) {
    column("point", point);
    column("finished", finished);
    column("censored", censored);
    column("mean", result.mean);
    column("stderr", result.error);
    column("dispersion", result.dispersion);
    column("stream", stream);
  }
};

/// The name of a grid's dataset in /lattices, or "" for no grid.
std::string grid_name(const Setting& setting, const Grid& grid) {
  return grid.empty() ? "" : fmt::format("{}-{}", setting.column, value_text(grid));
}

/// Lists and grids are stored as text.
Value stored_value(const Setting& setting, const Point& point) {
  Value value = setting.access.get(point);
  if (const auto* const grid = std::get_if<Grid>(&value)) return grid_name(setting, *grid);
  if (std::holds_alternative<std::vector<std::int64_t>>(value)) return value_text(value);
  return value;
}

/// Calls visit() with a stored value as the C++ type of its column.
void visit_stored(const Value& value, std::size_t integer_bytes, auto&& visit) {
  if (const auto* const count = std::get_if<std::int64_t>(&value)) {
    if (integer_bytes == sizeof(std::int32_t)) return visit(static_cast<std::int32_t>(*count));
    return visit(*count);
  }
  if (const auto* const real = std::get_if<double>(&value)) return visit(*real);
  if (const auto* const flag = std::get_if<bool>(&value)) return visit(*flag);
  visit(std::get<std::string>(value));
}

std::vector<const Setting*> settings_in(std::uint64_t format) {
  std::vector<const Setting*> stored;
  for (const Setting& setting : all_settings()) {
    if (!setting.column.empty() && setting.since <= format) stored.push_back(&setting);
  }
  return stored;
}

Column column_of(const Setting& setting) {
  Column column;
  visit_stored(stored_value(setting, {}), setting.access.integer_bytes,
               [&](const auto& value) { column = column_for(setting.column, value); });
  if (const auto* const word = std::get_if<Word>(&setting.domain)) {
    for (const std::string_view name : word->names)
      column.size = std::max(column.size, name.size());
  }
  return column;
}

template <class Item>
void sort_in_file_order(std::vector<Item>& items, auto name) {
  std::ranges::stable_sort(items, {}, [name](const Item& item) {
    return std::ranges::find(kReleasedOrder, item.*name) - kReleasedOrder.begin();
  });
}

/// Columns that follow from a point's lattice. They are stored for readers in other languages.
struct SiteCounts {
  static constexpr std::uint64_t kSince = 3;

  std::int64_t free = 0;
  std::int64_t seed = 0;
  std::int64_t exposed = 0;

  void columns(auto&& column) {
    column("free_sites", free);
    column("seed_sites", seed);
    column("exposed_sites", exposed);
  }
};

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
      const auto size = static_cast<hsize_t>(record.settings().model.size);
      hdf5::write_bytes(file, path, cells, {size, size});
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
      Bytes cells = hdf5::read_bytes(file_, "lattices/" + name, 2);
      for (std::uint8_t& cell : cells) cell -= std::get<SiteValues>(setting.domain).offset;
      grid = Grid(std::move(cells));
    }
    if (grid_name(setting, grid) != name) {
      throw DecodeError(fmt::format("/lattices/{} was changed", name));
    }
    return grid;
  }

  hid_t file_;
  std::map<std::string, Grid> grids_;
};

std::vector<Point> read_settings(hid_t file, std::uint64_t format) {
  const std::vector<const Setting*> settings = settings_in(format);
  Columns columns;
  for (const Setting* const setting : settings) {
    Column& column = columns.emplace_back(column_of(*setting));
    if (column.kind == Column::Kind::integer) column.size = sizeof(std::int64_t);  // HDF5 widens it
  }

  SettingReader reader(file);
  std::vector<Point> points;
  hdf5::DatasetReader(file).read_packed("points", columns, [&](const std::uint8_t* cell) {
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
    return grid.empty() || std::ssize(grid.cells()) == site_count(settings.model);
  };
  const auto is_state = [&](State state) { return state < settings.model.q || state == kVacancy; };
  if ((chooser_named(settings.method) != nullptr && point.chooser != settings.method) ||
      !fits(settings.layout.lattice) || !fits(settings.layout.pinned) ||
      !std::ranges::all_of(settings.layout.lattice.cells(), is_state)) {
    throw DecodeError(fmt::format("the settings of point {} contradict each other", status.point));
  }
  if (status.stream != method_of(settings).stream(settings)) {
    throw DecodeError(
        fmt::format("it uses the random stream '{}', which needs a newer pottsnuc", status.stream));
  }
}

}  // namespace

std::vector<Cell> point_row(const Campaign& campaign, std::size_t point) {
  const PointRecord& record = campaign.points[point];
  const RunSettings& settings = record.settings();
  std::vector<Cell> row;
  PointStatus{static_cast<std::int32_t>(point), record.finished(), record.censored(),
              is_final(record) ? estimate(record) : Estimate{},
              method_of(settings).stream(settings)}
      .columns([&]<class T>(std::string_view column, const T& value) {
        row.push_back({column, std::conditional_t<std::is_integral_v<T>, std::int64_t, T>(value)});
      });
  const Geometry geometry = settings.geometry();
  SiteCounts{geometry.free_count(), geometry.seed_count(), geometry.exposed_count()}.columns(
      [&](std::string_view column, std::int64_t count) {
        row.push_back({column, count});
      });
  for (const Setting* const setting : settings_in(kFormatVersion)) {
    row.push_back({setting->column, stored_value(*setting, record.point())});
  }
  sort_in_file_order(row, &Cell::column);
  return row;
}

Columns point_columns(const Campaign& campaign) {
  Columns columns = columns_of<PointStatus>();
  for (const PointRecord& record : campaign.points) {
    const std::string stream = method_of(record.settings()).stream(record.settings());
    columns.back().size = std::max(columns.back().size, stream.size());
  }
  for (const Column& column : columns_of<SiteCounts>()) columns.push_back(column);
  for (const Setting* const setting : settings_in(kFormatVersion)) {
    Column& column = columns.emplace_back(column_of(*setting));
    if (column.kind != Column::Kind::text) continue;
    for (const PointRecord& record : campaign.points) {
      const Value text = stored_value(*setting, record.point());
      column.size = std::max(column.size, std::get<std::string>(text).size());
    }
  }
  sort_in_file_order(columns, &Column::name);
  return columns;
}

std::vector<std::string> point_column_names(std::uint64_t format) {
  std::vector<std::string> names;
  for (const Column& column : columns_of<PointStatus>()) names.push_back(column.name);
  if (format >= SiteCounts::kSince) {
    for (const Column& column : columns_of<SiteCounts>()) names.push_back(column.name);
  }
  for (const Setting* const setting : settings_in(format)) names.emplace_back(setting->column);
  return names;
}

void add_point_rows(const Campaign& campaign, TableWriter& table) {
  for (std::size_t point = 0; point < campaign.points.size(); ++point) {
    std::uint8_t* place = table.add_row();
    auto column = table.columns().begin();
    for (const Cell& cell : point_row(campaign, point)) {
      visit_stored(cell.value, column->size,
                   [&](const auto& value) { write_cell(place, *column, value); });
      place += column++->size;
    }
  }
}

void write_points(const hdf5::Handle& file, const Campaign& campaign) {
  hdf5::DatasetWriter points(file, "points", point_columns(campaign));
  add_point_rows(campaign, points);
  points.close();

  hdf5::DatasetWriter origins(file, "origins", columns_of<OriginRow>());
  campaign.for_each_point([&](std::int32_t point, const PointRecord& record) {
    for (const Origin& origin : record.origins()) {
      const std::int64_t first = origin.first_replica;
      origins.add(OriginRow{point, origin, record.origin_end(first) - first});
    }
  });
  origins.close();
  write_grids(file, campaign);
}

std::vector<std::int64_t> read_points(const hdf5::Handle& file, std::uint64_t format,
                                      Campaign& campaign) {
  const hdf5::DatasetReader tables(file);
  for (const char* const table : {"points", "origins"}) {
    if (tables.has_table(table)) continue;
    throw DecodeError(
        fmt::format("/{} was deleted, and the runs cannot be interpreted without it", table));
  }
  std::map<std::int32_t, std::vector<Origin>> origins;
  tables.read<OriginRow>("origins",
                         [&](const OriginRow& row) { origins[row.point].push_back(row.origin); });

  if (format >= SiteCounts::kSince) {
    // The program does not need these columns, but a file that lacks one has been edited.
    tables.read<SiteCounts>("points", [](const SiteCounts&) {});
  }
  std::vector<Point> points = read_settings(file, format);
  std::vector<std::int64_t> finished;
  campaign.points.reserve(points.size());
  tables.read<PointStatus>("points", [&](const PointStatus& status) {
    if (status.point != std::ssize(finished)) throw DecodeError("its points are out of order");
    Point& point = points.at(finished.size());
    check_stored_point(point, status);
    campaign.points.emplace_back(std::move(point), std::move(origins[status.point]));
    finished.push_back(status.finished);
  });
  return finished;
}

}  // namespace pottsnuc
