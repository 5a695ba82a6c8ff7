#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "points/point_record.hpp"
#include "points/setting.hpp"
#include "points/table.hpp"

namespace pottsnuc {

/// Which run a row belongs to.
struct RunName {
  std::int32_t point = 0;
  std::int64_t replica = 0;

  void columns(auto&& column) {
    column("point", point);
    column("replica", replica);
  }
};

/// The same run's seed and number in the campaign that made it, which differ after a merge.
struct RunOrigin {
  Seed seed{};
  std::int64_t replica = 0;

  static RunOrigin of(const PointRecord& record, std::int64_t replica) {
    const Origin& origin = record.origin_of(replica);
    return {origin.seed, replica - origin.first_replica};
  }
  void columns(auto&& column) {
    column("seed", seed);
    column("origin_replica", replica);
  }
};

/// One table of a method.
struct ResultTable {
  std::string path;         ///< in the campaign file
  std::string export_name;  ///< for `export --table`; may be empty
  Columns columns;
  /// Adds the rows of one point that uses the method.
  std::function<void(std::int32_t point, const PointRecord& record, TableWriter& table)> write;
};

/// An array that the first replicas of a point record if the user asks for it. The file has it as
/// `name`/point/replica. Users may delete it, and the run is then made again.
struct Recording {
  /// Also the key of the setting that says how many replicas of each seed record it.
  std::string_view name;
  Access count;  ///< that setting
  /// The likely size of one before compression.
  std::function<double(const RunSettings&)> bytes;
  /// Whether a run that ended in this way has one.
  std::function<bool(const Summary&)> is_made;

  // A recording is a table if it has these three, and otherwise a packed lattice.
  std::function<Columns(const RunSettings&)> columns{};
  std::function<void(ByteView, const RunSettings&, TableWriter&)> write{};
  /// Throws DecodeError on damage.
  std::function<Bytes(const TableReader&, const std::string& path, const RunSettings&)> read{};

  [[nodiscard]] std::int64_t wanted(const Point& point) const {
    return std::get<std::int64_t>(count.get(point));
  }
};

/// Lattices that are part of a run's result. The file has them as one array for each run, in
/// `group`/point/replica. Users may delete those arrays, and the runs are then made again.
struct ResultLattices {
  std::string group;
  /// The packed lattices of a result. One that was deleted is empty.
  std::function<std::vector<Bytes>(ByteView result)> get;
  /// The result with these lattices. Throws DecodeError if their number is wrong.
  std::function<Bytes(ByteView result, std::vector<Bytes> lattices)> set;
};

/// How a method's finished runs are stored in the campaign file and exported.
struct Storage {
  std::vector<ResultTable> tables{};
  /// Enters the stored runs into the records of all points. Throws DecodeError on damage.
  std::function<void(const TableReader& file, std::span<PointRecord> records)> read{};
  std::optional<ResultLattices> lattices{};
};

/// The record that a stored row refers to. Throws DecodeError if there is none.
inline PointRecord& record_at(std::span<PointRecord> records, std::int64_t point) {
  if (point < 0 || point >= std::ssize(records)) {
    throw DecodeError("there is no point " + std::to_string(point));
  }
  return records[static_cast<std::size_t>(point)];
}

/// Builds the Storage of a method whose runs each give one `Result`. The main table has a row for
/// each run, with the columns that Result::columns lists. Each vector in the result gets a table of
/// its own:
///
///   StorageOf<FfsEstimate>("ffs/estimates", "ffs")
///       .with_list<kStageColumn>("ffs/stages", &FfsEstimate::stages)
///       .build();
template <class Result>
class StorageOf {
 public:
  StorageOf(std::string path, std::string export_name) {
    const auto write = [](std::int32_t point, const PointRecord& record, TableWriter& table) {
      for_each_result(record, [&](std::int64_t replica, const Result& result) {
        table.add(
            Row{{point, replica}, RunOrigin::of(record, replica), result, record.summary(replica)});
      });
    };
    tables_.push_back({std::move(path), std::move(export_name), columns_of<Row>(), write});
  }

  /// The column `kIndex` numbers the items of a run from 0. Item::columns lists the other columns.
  template <const std::string_view& kIndex, class Item>
  StorageOf& with_list(const std::string& path, std::vector<Item> Result::*list) {
    using ListRow = ItemRow<kIndex, Item>;
    const auto write = [list](std::int32_t point, const PointRecord& record, TableWriter& table) {
      for_each_result(record, [&](std::int64_t replica, const Result& result) {
        std::int32_t index = 0;
        for (const Item& item : result.*list) table.add(ListRow{{point, replica}, index++, item});
      });
    };
    tables_.push_back({path, "", columns_of<ListRow>(), write});
    list_readers_.push_back([path, list](const TableReader& file, Rows& rows) {
      bool is_first = true;
      file.read<ListRow>(path, [&](ListRow row) {
        // HDF5 reads a lost chunk as zeros. Only the first row of the table can rightly be zeros,
        // since any other has a point, a replica or an index above 0.
        const bool lost = !std::exchange(is_first, false) && is_all_zeros(row);
        const auto found = rows.find({row.name.point, row.name.replica});
        if (found == rows.end() && !lost) return;  // the user deleted that run
        if (lost || row.index != std::ssize(found->second.result.*list)) {
          throw DecodeError("the table " + path + " has lost rows");
        }
        (found->second.result.*list).push_back(std::move(row.item));
      });
    });
    return *this;
  }

  [[nodiscard]] Storage build() const {
    return {tables_, [self = *this](const TableReader& file, std::span<PointRecord> records) {
              self.read(file, records);
            }};
  }

 private:
  struct Row {
    RunName name;
    RunOrigin origin;
    Result result;
    Summary summary;

    void columns(auto&& column) {
      name.columns(column);
      origin.columns(column);
      result.columns(column);
      column("sweeps", summary.sweeps);
      column("seconds", summary.seconds);
    }
  };
  using Rows = std::map<std::pair<std::int32_t, std::int64_t>, Row>;

  template <const std::string_view& kIndex, class Item>
  struct ItemRow {
    RunName name;
    std::int32_t index = 0;
    Item item;

    void columns(auto&& column) {
      name.columns(column);
      column(kIndex, index);
      item.columns(column);
    }
  };

  static bool is_all_zeros(auto& row) {
    bool zeros = true;
    row.columns([&]<class T>(std::string_view, const T& value) { zeros = zeros && value == T{}; });
    return zeros;
  }

  static void for_each_result(const PointRecord& record, auto&& visit) {
    for (const auto& [replica, extras] : record.extras()) {
      if (record.is_finished(replica) && !extras.result.empty()) {
        visit(replica, decode_as<Result>(extras.result));
      }
    }
  }

  void read(const TableReader& file, std::span<PointRecord> records) const {
    // A result is spread over all the tables. If the user deleted one, the runs are made again.
    for (const ResultTable& table : tables_) {
      if (!file.has_table(table.path)) return;
    }
    Rows rows;
    file.read<Row>(tables_[0].path, [&](const Row& row) {
      if (row.summary.sweeps <= 0) {
        throw DecodeError("the table " + tables_[0].path + " has lost rows");
      }
      rows[{row.name.point, row.name.replica}] = row;
    });
    for (const auto& read_list : list_readers_) read_list(file, rows);
    for (const auto& [key, row] : rows) {
      PointRecord& record = record_at(records, row.name.point);
      record.finish(row.name.replica, row.summary);
      record.attach(row.name.replica, {.result = encode(row.result)});
    }
  }

  std::vector<ResultTable> tables_;
  std::vector<std::function<void(const TableReader&, Rows&)>> list_readers_;
};

}  // namespace pottsnuc
