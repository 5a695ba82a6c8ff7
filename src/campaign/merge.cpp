#include "campaign/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "campaign/change.hpp"
#include "campaign/wanted_runs.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "points/input_error.hpp"

namespace pottsnuc {
namespace {

/// The records of one point in the different inputs.
using Sources = std::vector<PointRecord*>;

/// A record without runs, whose replica numbers cover those of all sources. Each seed gets one
/// block of consecutive numbers.
PointRecord empty_merged_record(const Sources& sources) {
  Point joined = sources.front()->point();
  std::vector<Origin> origins;
  std::map<Seed, std::int64_t> block_sizes;
  for (const PointRecord* source : sources) {
    merge_requests(joined, source->point());
    for (const Origin& origin : source->origins()) {
      if (!block_sizes.contains(origin.seed)) origins.push_back(origin);
      std::int64_t& size = block_sizes[origin.seed];
      size = std::max(size, source->origin_end(origin.first_replica) - origin.first_replica);
    }
  }
  joined.replicas = 0;
  for (Origin& origin : origins) {
    origin.first_replica = joined.replicas;
    joined.replicas += block_sizes[origin.seed];
  }
  if (joined.max_replicas > 0) joined.max_replicas = std::max(joined.max_replicas, joined.replicas);
  return {joined, origins};
}

/// Calls visit(source, merged_replica) for each source. The function merged_replica converts a
/// replica number of the source to the number of the same run in `joined`.
void for_each_source(const Sources& sources, const PointRecord& joined, auto&& visit) {
  std::map<Seed, std::int64_t> first_replicas;
  for (const Origin& origin : joined.origins()) first_replicas[origin.seed] = origin.first_replica;
  for (const PointRecord* source : sources) {
    visit(*source, [&](std::int64_t replica) {
      const Origin& origin = source->origin_of(replica);
      return first_replicas[origin.seed] + replica - origin.first_replica;
    });
  }
}

void add_finished(PointRecord& joined, std::int64_t replica, const Summary& run) {
  if (!joined.is_finished(replica)) {
    joined.finish(replica, run);
    return;
  }
  const Summary& kept = joined.summary(replica);
  if (kept.time == run.time && kept.sweeps == run.sweeps) return;
  // Two copies of a file may have moved to a new stream from different checkpoints.
  if (joined.streams().at(replica).was_continued()) return;
  const Origin& origin = joined.origin_of(replica);
  throw InputError(
      fmt::format("the inputs disagree about replica {} of seed {} at {}: one has time {} after {} "
                  "sweeps, and another has time {} after {} sweeps. One of them was edited or is "
                  "damaged; merge without it.",
                  replica - origin.first_replica, static_cast<std::uint64_t>(origin.seed),
                  describe(joined.point()), kept.time, kept.sweeps, run.time, run.sweeps));
}

/// Of two checkpoints of the same run, the later one is kept.
void add_unfinished(PointRecord& joined, std::int64_t replica, Unfinished run) {
  if (joined.is_finished(replica)) return;
  const auto kept = joined.unfinished().find(replica);
  if (kept != joined.unfinished().end() && kept->second.saved_sweeps >= run.saved_sweeps) {
    run.state.clear();
  }
  joined.note_progress(replica, std::move(run));
}

/// Where inputs have made one replica on different streams, the run that came furthest on the
/// earlier stream is kept. Preferring finished runs instead would favour short ones.
void choose_streams(const Sources& sources, PointRecord& joined) {
  const auto rank = [](const EarlierStream& stream) {
    if (stream.name.empty()) return std::int64_t{-1};
    return stream.was_continued() ? stream.outlasted : Provenance::kNoEnd;
  };
  for_each_source(sources, joined, [&](const PointRecord& source, auto merged_replica) {
    if (source.streams().can_repeat_all()) return;
    for (std::int64_t replica = 0; replica < source.begun_end(); ++replica) {
      const std::int64_t merged = merged_replica(replica);
      const EarlierStream& stream = source.streams().at(replica);
      if (rank(stream) > rank(joined.streams().at(merged))) {
        joined.streams().set(merged, merged + 1, stream);
      }
    }
  });
}

/// Merges the records of one point. The sources first get the common limits, so that a run that was
/// stopped in one input does not conflict with its continuation in another.
PointRecord join(const Sources& sources) {
  PointRecord joined = empty_merged_record(sources);
  for (PointRecord* source : sources) {
    Point raised = source->point();
    combine_settings(raised, joined.point());
    reopen_stopped_runs(*source, raised);
  }
  // Another method would start again with one seed, and so must not replace the runs of several.
  if (joined.origins().size() == 1) joined.set_alternatives(sources.front()->alternatives());
  choose_streams(sources, joined);
  const auto is_kept = [&](const PointRecord& source, std::int64_t replica, std::int64_t merged) {
    const EarlierStream& own = source.streams().at(replica);
    const EarlierStream& kept = joined.streams().at(merged);
    return own.name == kept.name && own.outlasted == kept.outlasted;
  };
  for_each_source(sources, joined, [&](const PointRecord& source, auto merged_replica) {
    source.for_each_finished([&](std::int64_t replica, const Summary& run) {
      const std::int64_t merged = merged_replica(replica);
      if (is_kept(source, replica, merged)) add_finished(joined, merged, run);
    });
  });
  for_each_source(sources, joined, [&](const PointRecord& source, auto merged_replica) {
    for (const auto& [replica, run] : source.unfinished()) {
      const std::int64_t merged = merged_replica(replica);
      if (is_kept(source, replica, merged)) add_unfinished(joined, merged, run);
    }
    for (const auto& [replica, extras] : source.extras()) {
      const std::int64_t merged = merged_replica(replica);
      // The arrays of a reopened run are incomplete, and those of a continued one may be of another
      // continuation, so neither replaces what is there.
      const bool is_exact =
          source.is_finished(replica) && !joined.streams().at(merged).was_continued();
      if (is_kept(source, replica, merged) && (is_exact || !joined.extras().contains(merged))) {
        joined.attach(merged, extras);
      }
    }
  });
  add_runs_for_precision(joined);
  return joined;
}

/// Makes the inputs agree on the method of each point that has a chooser. Inputs that
/// have not chosen yet take the choice of the first input that has. An input with another precision
/// may have chosen differently. Its point then stays separate, as if the user had asked for the
/// chosen method by name.
void agree_on_methods(std::vector<Campaign>& inputs) {
  std::unordered_map<std::string, std::string> chosen;
  for (const bool decided : {true, false}) {
    for (Campaign& input : inputs) {
      for (PointRecord& record : input.points) {
        if (record.point().chooser.empty() || record.awaits_choice() == decided) continue;
        const std::string own = record.settings().method;
        const std::string method =
            chosen.emplace(identity(as_asked(record.point())), own).first->second;
        if (!decided) {
          if (chooser_named(method) != nullptr) continue;
          record.apply({.method = method, .replicas = record.point().replicas});
          record.streams() = {};
        } else if (method != own) {
          record.set_point(with_method(record.point(), own));
        }
      }
    }
  }
}

}  // namespace

Campaign merge(std::vector<Campaign> inputs) {
  Campaign merged;
  merged.seed = inputs.at(0).seed;
  agree_on_methods(inputs);
  Totals largest_input;
  std::vector<std::string> comments;
  std::vector<Sources> groups;
  std::unordered_map<std::string, std::size_t> group_of;
  const auto add_once = [](std::vector<std::string>& list, const std::string& text) {
    if (!text.empty() && std::find(list.begin(), list.end(), text) == list.end()) {
      list.push_back(text);
    }
  };
  for (Campaign& input : inputs) {
    largest_input.raise_to(totals_of(input));
    add_once(comments, input.comment);
    for (const std::string& job : input.jobs) add_once(merged.jobs, job);
    for (PointRecord& record : input.points) {
      const auto [entry, is_new] = group_of.emplace(identity(record.point()), groups.size());
      if (is_new) groups.emplace_back();
      groups[entry->second].push_back(&record);
    }
  }
  merged.comment = fmt::format("{}", fmt::join(comments, "\n"));
  merged.points.reserve(groups.size());
  for (const Sources& sources : groups) merged.points.push_back(join(sources));
  totals_of(merged).check(largest_input);
  return merged;
}

bool share_runs(const std::vector<Campaign>& inputs) {
  std::set<std::pair<std::string, Seed>> seen;
  for (const Campaign& input : inputs) {
    for (const PointRecord& record : input.points) {
      for (const Origin& origin : record.origins()) {
        if (!seen.emplace(identity(record.point()), origin.seed).second) return true;
      }
    }
  }
  return false;
}

}  // namespace pottsnuc
