#include "points/point_record.hpp"

#include <algorithm>
#include <utility>

namespace pottsnuc {
namespace {

auto origin_after(const std::vector<Origin>& origins, std::int64_t replica) {
  return std::partition_point(origins.begin(), origins.end(), [replica](const Origin& origin) {
    return origin.first_replica <= replica;
  });
}

}  // namespace

PointRecord::PointRecord(Point asked, std::vector<Origin> origins)
    : point_(std::move(asked)), origins_(std::move(origins)) {
  const auto out_of_order = [](const Origin& first, const Origin& second) {
    return first.first_replica >= second.first_replica;
  };
  if (origins_.empty() || origins_.front().first_replica != 0 ||
      origins_.back().first_replica >= point_.replicas ||
      std::adjacent_find(origins_.begin(), origins_.end(), out_of_order) != origins_.end()) {
    throw DecodeError("a point's origins do not cover its replicas");
  }
}

void PointRecord::set_point(Point point) {
  point_ = std::move(point);
  if (point_.chooser.empty()) alternatives_.clear();
  origins_.erase(origin_after(origins_, point_.replicas - 1), origins_.cend());
}

void PointRecord::apply(const Decision& decision) {
  Point point = point_;
  point.settings.method = decision.method;
  point.replicas = decision.replicas;
  const bool is_new_method = decision.method != settings().method;
  if (point.replicas < (is_new_method ? 1 : begun_end()) || point.replicas > kMaxRuns) {
    throw DecodeError("a point cannot have " + std::to_string(point.replicas) + " replicas");
  }
  if (is_new_method) *this = PointRecord(point_, origins_);
  set_point(std::move(point));
  alternatives_ = decision.alternatives;
}

const Origin& PointRecord::origin_of(std::int64_t replica) const {
  return *std::prev(origin_after(origins_, replica));
}

std::int64_t PointRecord::origin_end(std::int64_t replica) const {
  const auto next = origin_after(origins_, replica);
  return next == origins_.end() ? point_.replicas : next->first_replica;
}

void PointRecord::finish(std::int64_t replica, const Summary& summary) {
  require_replica(replica);
  if (summary.sweeps <= 0 || is_finished(replica)) {
    throw DecodeError("replica " + std::to_string(replica) + " has an empty or second result");
  }
  const auto index = static_cast<std::size_t>(replica);
  if (index >= summaries_.size()) summaries_.resize(index + 1);
  summaries_[index] = summary;
  ++finished_;
  censored_ += summary.censored ? 1 : 0;
  seconds_ += summary.seconds;
  finished_seconds_ += summary.seconds;
  if (const auto begun = unfinished_.extract(replica)) seconds_ -= begun.mapped().seconds;
}

void PointRecord::attach(std::int64_t replica, Extras added) {
  require_replica(replica);
  Extras& kept = extras_[replica];
  for (std::size_t index = 0; index < added.recordings.size(); ++index) {
    kept.set_recording(index, std::move(added.recordings[index]));
  }
  if (!added.state.empty()) kept.state = std::move(added.state);
  if (!added.result.empty()) kept.result = std::move(added.result);
}

bool PointRecord::has_recording(std::int64_t replica, std::size_t index) const {
  const auto in_memory = extras_.find(replica);
  const auto in_file = left_in_file_.find(index);
  return (in_memory != extras_.end() && in_memory->second.has_recording(index)) ||
         (in_file != left_in_file_.end() && in_file->second.contains(replica));
}

void PointRecord::forget(std::int64_t replica) {
  if (const auto run = unfinished_.extract(replica)) seconds_ -= run.mapped().seconds;
}

void PointRecord::note_progress(std::int64_t replica, Unfinished progress) {
  require_replica(replica);
  if (is_finished(replica)) {
    throw DecodeError("replica " + std::to_string(replica) + " is both finished and unfinished");
  }
  Unfinished& known = unfinished_[replica];
  // A run that restarts from a checkpoint falls behind what was seen of it.
  known.sweeps = std::max(known.sweeps, progress.sweeps);
  known.time = std::max(known.time, progress.time);
  seconds_ += progress.seconds - std::exchange(known.seconds, progress.seconds);
  if (!progress.state.empty() || known.state.empty()) {
    known.saved_sweeps = progress.saved_sweeps;
    known.state = std::move(progress.state);
  }
}

void PointRecord::keep_state(std::int64_t replica, Bytes state) {
  require_replica(replica);
  (is_finished(replica) ? extras_[replica].state : unfinished_[replica].state) = std::move(state);
}

std::int64_t PointRecord::begun_end() const {
  const std::int64_t unfinished_end = unfinished_.empty() ? 0 : unfinished_.rbegin()->first + 1;
  return std::max<std::int64_t>(std::ssize(summaries_), unfinished_end);
}

std::int64_t PointRecord::longest_run() const {
  std::int64_t longest = 0;
  for (const Summary& run : summaries_) longest = std::max(longest, run.sweeps);
  for (const auto& entry : unfinished_) longest = std::max(longest, entry.second.sweeps);
  return longest;
}

void PointRecord::require_replica(std::int64_t replica) const {
  if (replica < 0 || replica >= point_.replicas) {
    throw DecodeError("there is no replica " + std::to_string(replica) + " among " +
                      std::to_string(point_.replicas));
  }
}

void PointRecord::reopen(std::int64_t replica) {
  const Summary run = std::exchange(summaries_[static_cast<std::size_t>(replica)], {});
  --finished_;
  finished_seconds_ -= run.seconds;
  censored_ -= run.censored ? 1 : 0;
  Unfinished& reopened = unfinished_[replica];
  reopened.sweeps = run.sweeps;
  reopened.time = run.censored ? kNever : run.time;
  reopened.seconds = run.seconds;
  if (const auto found = extras_.find(replica); found != extras_.end()) {
    reopened.state = std::exchange(found->second.state, {});
    if (!reopened.state.empty()) reopened.saved_sweeps = run.sweeps;
  }
}

}  // namespace pottsnuc
