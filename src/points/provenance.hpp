// Which random stream made each run of a point.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>

namespace pottsnuc {

/// A stream other than the one that this release uses for the point.
struct EarlierStream {
  /// Joins the two names of a run that began on one stream and continued on another.
  static constexpr std::string_view kThen = " then ";

  std::string name;            ///< empty for the stream of this release
  std::string release;         ///< one that has the stream; for a continued run, its first stream
  std::int64_t outlasted = 0;  ///< the sweep that a continued run is known to have reached before

  [[nodiscard]] bool was_continued() const { return name.find(kThen) != std::string::npos; }
  bool operator==(const EarlierStream&) const = default;
};

/// The stream of each replica, held as ranges.
class Provenance {
 public:
  static constexpr std::int64_t kNoEnd = std::numeric_limits<std::int64_t>::max();

  [[nodiscard]] const EarlierStream& at(std::int64_t replica) const {
    return std::prev(ranges_.upper_bound(replica))->second;
  }
  /// One past the last replica of the range that holds this one.
  [[nodiscard]] std::int64_t range_end(std::int64_t replica) const {
    const auto next = ranges_.upper_bound(replica);
    return next == ranges_.end() ? kNoEnd : next->first;
  }
  /// Whether this release would make the same run from the replica's key.
  [[nodiscard]] bool can_repeat(std::int64_t replica) const { return at(replica).name.empty(); }
  [[nodiscard]] bool can_repeat_all() const { return ranges_.size() == 1 && can_repeat(0); }

  // NOLINTNEXTLINE(performance-unnecessary-value-param): a reference could be to an erased range
  void set(std::int64_t first, std::int64_t end, EarlierStream stream) {
    if (first >= end) return;
    const EarlierStream after = end == kNoEnd ? stream : at(end);
    ranges_.erase(ranges_.lower_bound(first), ranges_.upper_bound(end));
    if (first == 0 || at(first) != stream) ranges_[first] = stream;
    if (after != stream) ranges_[end] = after;
  }

 private:
  std::map<std::int64_t, EarlierStream> ranges_{{0, {}}};  ///< by their first replica
};

}  // namespace pottsnuc
