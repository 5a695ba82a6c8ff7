#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "input/plan.hpp"
#include "points/point_record.hpp"

namespace pottsnuc {

/// All that a campaign file holds.
struct Campaign {
  Seed seed{};
  std::string comment;
  std::vector<PointRecord> points;
  std::vector<std::string> jobs;  ///< one JSON object for each job that has run

  /// Throws DecodeError if there is no such point.
  PointRecord& at(std::int64_t point);
  /// Calls visit(point, record), with each point's number as the file's tables hold it.
  void for_each_point(auto&& visit) const {
    std::int32_t point = 0;
    for (const PointRecord& record : points) visit(point++, record);
  }

  /// Enters a worker's results, and decides what the point runs next. The decision is returned if
  /// it changes anything. Throws DecodeError if the update does not fit.
  std::optional<Decision> apply(Update update);
  /// Enters results from the journal, with the decision that `release` made on them.
  void replay(Update update, const std::optional<Decision>& decision, const std::string& release);

  /// The runs that are finished or still wanted.
  [[nodiscard]] std::int64_t replicas() const;
  [[nodiscard]] std::int64_t finished() const;
  [[nodiscard]] bool complete() const { return finished() == replicas(); }
  /// What was asked for, without the dropped points.
  [[nodiscard]] Plan plan() const;
  /// The plan as a TOML file, with comments on what running that would not repeat.
  [[nodiscard]] std::string toml() const;
};

}  // namespace pottsnuc
