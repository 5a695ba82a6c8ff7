#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <set>
#include <vector>

#include "points/limits.hpp"
#include "points/point.hpp"
#include "points/provenance.hpp"
#include "points/update.hpp"

namespace pottsnuc {

/// The replicas from `first_replica` up to the next origin are replicas 0, 1, ... of `seed`.
struct Origin {
  std::int64_t first_replica = 0;
  Seed seed{};
};

/// The recordings that are in the campaign file, but were not read into memory: the replicas for
/// each index of Method::recordings().
using LeftInFile = std::map<std::size_t, std::set<std::int64_t>>;

/// One point and all that is known of its runs. Functions that take data throw DecodeError if it
/// does not fit the point, since it may come from a damaged file.
class PointRecord {
 public:
  PointRecord(Point asked, std::vector<Origin> origins);

  [[nodiscard]] const Point& point() const { return point_; }
  [[nodiscard]] const RunSettings& settings() const { return point_.settings; }
  /// No run that has begun may lie outside the new point.
  void set_point(Point point);

  /// Whether the method is still to be chosen. Until then, replica 0 is the probe that chooses it.
  [[nodiscard]] bool awaits_choice() const { return settings().method == point_.chooser; }
  /// The methods that its chooser would take next if this one gave no mean, separated by spaces.
  [[nodiscard]] const std::string& alternatives() const { return alternatives_; }
  void set_alternatives(std::string methods) { alternatives_ = std::move(methods); }
  /// Sets the method and the number of runs. A new method begins with no runs.
  void apply(const Decision& decision);

  [[nodiscard]] const Provenance& streams() const { return streams_; }
  Provenance& streams() { return streams_; }

  [[nodiscard]] const std::vector<Origin>& origins() const { return origins_; }
  [[nodiscard]] const Origin& origin_of(std::int64_t replica) const;
  /// One past the last replica that has the same origin.
  [[nodiscard]] std::int64_t origin_end(std::int64_t replica) const;

  void finish(std::int64_t replica, const Summary& summary);
  /// Makes a finished run unfinished, so that it is run again or further.
  void reopen(std::int64_t replica);
  /// Makes an unfinished run start again from its key.
  void forget(std::int64_t replica);
  /// Keeps the parts that `added` lacks.
  void attach(std::int64_t replica, Extras added);
  /// Keeps the last checkpoint if `progress` has none.
  void note_progress(std::int64_t replica, Unfinished progress);
  /// Gives a run that is already listed, finished or not, its saved state.
  void keep_state(std::int64_t replica, Bytes state);

  [[nodiscard]] bool is_finished(std::int64_t replica) const {
    return replica < std::ssize(summaries_) && summary(replica).sweeps > 0;
  }
  [[nodiscard]] bool has_begun(std::int64_t replica) const {
    return is_finished(replica) || unfinished_.contains(replica);
  }
  [[nodiscard]] bool has_recording(std::int64_t replica, std::size_t index) const;
  [[nodiscard]] const Summary& summary(std::int64_t replica) const {
    return summaries_[static_cast<std::size_t>(replica)];
  }
  /// Calls visit(replica, summary) for the finished runs, in order.
  void for_each_finished(auto&& visit) const {
    std::int64_t replica = 0;
    for (const Summary& run : summaries_) {
      if (run.sweeps > 0) visit(replica, run);
      ++replica;
    }
  }
  /// The decoded results of the finished runs among the first `runs` replicas, in order.
  template <class Result>
  [[nodiscard]] std::vector<Result> results(std::int64_t runs = kMaxRuns) const {
    std::vector<Result> found;
    for (const auto& [replica, extras] : extras_) {
      if (replica >= runs) break;
      if (is_finished(replica) && !extras.result.empty()) {
        found.push_back(decode_as<Result>(extras.result));
      }
    }
    return found;
  }
  [[nodiscard]] const std::map<std::int64_t, Extras>& extras() const { return extras_; }
  [[nodiscard]] const std::map<std::int64_t, Unfinished>& unfinished() const { return unfinished_; }
  [[nodiscard]] const LeftInFile& left_in_file() const { return left_in_file_; }
  LeftInFile& left_in_file() { return left_in_file_; }

  [[nodiscard]] std::int64_t finished() const { return finished_; }
  [[nodiscard]] std::int64_t censored() const { return censored_; }
  [[nodiscard]] bool complete() const { return finished_ == point_.replicas; }
  /// The runs that are still wanted. A dropped point has none.
  [[nodiscard]] std::int64_t runs_left() const {
    return point_.dropped ? 0 : point_.replicas - finished_;
  }
  /// Computing time so far, unfinished runs included.
  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] double finished_seconds() const { return finished_seconds_; }
  /// One past the highest replica that has begun.
  [[nodiscard]] std::int64_t begun_end() const;
  /// The sweeps of the longest run, finished or not.
  [[nodiscard]] std::int64_t longest_run() const;

 private:
  void require_replica(std::int64_t replica) const;

  Point point_;
  std::vector<Origin> origins_;
  Provenance streams_;
  std::string alternatives_;
  std::deque<Summary> summaries_;  ///< by replica; a deque grows without a second copy
  std::map<std::int64_t, Extras> extras_;
  std::map<std::int64_t, Unfinished> unfinished_;
  LeftInFile left_in_file_;
  std::int64_t finished_ = 0;
  std::int64_t censored_ = 0;
  double seconds_ = 0;
  double finished_seconds_ = 0;
};

}  // namespace pottsnuc
