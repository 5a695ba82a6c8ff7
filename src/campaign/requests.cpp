#include "campaign/requests.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "campaign/change.hpp"
#include "input/text.hpp"
#include "input/values.hpp"
#include "methods/all_settings.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {
namespace {

/// Finds the stored point that a request refers to.
class StoredPoints {
 public:
  explicit StoredPoints(const Campaign& campaign) {
    // A request refers to the stored point with the same requested method. If there is none, it
    // refers to a point whose chooser has picked that method.
    for (const bool as_requested : {true, false}) {
      for (std::size_t index = 0; index < campaign.points.size(); ++index) {
        const Point& point = campaign.points[index].point();
        if (as_requested || !point.chooser.empty()) {
          places_.emplace(identity(as_requested ? as_asked(point) : point), index);
        }
      }
    }
  }

  [[nodiscard]] std::optional<std::size_t> find(const Point& asked) const {
    const auto found = places_.find(identity(asked));
    return found == places_.end() ? std::nullopt : std::optional(found->second);
  }

 private:
  std::unordered_map<std::string, std::size_t> places_;
};

/// Which settings the user has edited, judging by the most similar of the new points.
std::string likely_edit(const Point& missing, const std::vector<Point>& added) {
  const auto before = identity_settings(as_asked(missing));
  std::vector<std::string> fewest;
  for (const Point& point : added) {
    const auto after = identity_settings(point);
    std::vector<std::string> edits;
    for (std::size_t index = 0; index < before.size(); ++index) {
      if (before[index].text == after[index].text) continue;
      edits.push_back(fmt::format("{} was {} and is now {}", before[index].name, before[index].text,
                                  after[index].text));
    }
    if (fewest.empty() || edits.size() < fewest.size()) fewest = std::move(edits);
  }
  return fmt::format("{}", fmt::join(fewest, ", "));
}

std::vector<std::size_t> point_numbers(const Campaign& campaign, std::string_view option,
                                       const std::string& list) {
  try {
    if (list.empty()) return {};
    const auto numbers = input::read_counts(list, 0, std::ssize(campaign.points) - 1);
    return {numbers.begin(), numbers.end()};
  } catch (const InputError& error) {
    refuse("{}: {}. Give the numbers that 'pottsnuc status' shows, like 3,7 or 3:7:1", option,
           error.what());
  }
}

void check_form(const Amendment& amendment) {
  for (const Override& option : amendment.options) {
    if (!amendment.points.empty() || !find_setting(option.key)->identifies) continue;
    refuse(
        "--{} {} replaces stored points, so name them with --points. To add points instead, repeat "
        "the run command with the new values added",
        input::spelled_with('-', option.key), option.text);
  }
  if (amendment.options.empty() && !amendment.points.empty()) {
    refuse("--points {} only says which points a change is for; add one, like --replicas N",
           amendment.points);
  }
}

/// Applies the options to the points with these numbers.
void apply_options(const Campaign& campaign, const std::vector<std::size_t>& numbers,
                   const std::vector<Override>& options, Change& change) {
  const auto stored = [&change](std::size_t number) -> Point& {
    return change.stored[number].value();
  };
  std::vector<Point> sources;
  sources.reserve(numbers.size());
  for (const std::size_t number : numbers) sources.push_back(stored(number));

  // If the options turn a point into one that the campaign already has, they apply to that stored
  // point. It keeps its own replicas, precision and limits, unless the options set them.
  const StoredPoints known(campaign);
  std::vector<std::optional<std::size_t>> targets;
  for (const Point& point : amended(sources, options)) targets.push_back(known.find(point));
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    if (targets[index]) sources[index] = stored(*targets[index]);
  }

  std::unordered_set<std::string> added;
  std::vector<Point> results = amended(sources, options);
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    if (targets[index] == numbers[index]) continue;
    stored(numbers[index]).dropped = true;
    results[index].dropped = false;
    if (targets[index]) {
      stored(*targets[index]) = results[index];
    } else if (added.insert(identity(results[index])).second) {
      change.added.push_back(results[index]);
    }
  }
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    if (targets[index] != numbers[index]) continue;
    if (stored(numbers[index]).dropped) {
      refuse("point {0} was dropped; add --undrop {0} to continue it", numbers[index]);
    }
    results[index].dropped = false;
    stored(numbers[index]) = results[index];
  }
}

}  // namespace

bool extend(Campaign& campaign, const Plan& plan) {
  if (plan.seed && *plan.seed != campaign.seed) {
    refuse(
        "seed was {} and is now {}. A campaign keeps its seed: restore it or leave it out, or run "
        "the new seed into another file and merge the two.",
        static_cast<std::uint64_t>(campaign.seed), static_cast<std::uint64_t>(*plan.seed));
  }

  Change change = no_change(campaign);
  for (std::optional<Point>& point : change.stored) {
    if (point && !point->dropped) point.reset();
  }
  const StoredPoints known(campaign);
  std::vector<const Point*> by_chosen_method;
  for (const Point& point : plan.points) {
    const auto place = known.find(point);
    if (!place || campaign.points[*place].point().chooser.empty() != point.chooser.empty()) {
      by_chosen_method.push_back(&point);
    } else if (!change.stored[*place]) {
      change.stored[*place] = point;
    }
  }
  // A point with an explicit method continues a stored point whose chooser picked that method,
  // unless the plan lists both.
  for (const Point* const point : by_chosen_method) {
    if (const auto place = known.find(*point); place && !change.stored[*place]) {
      change.stored[*place] = *point;
    } else {
      change.added.push_back(*point);
    }
  }

  for (std::size_t index = 0; index < campaign.points.size(); ++index) {
    const PointRecord& record = campaign.points[index];
    if (!change.stored[index] && record.begun_end() > 0 && !change.added.empty()) {
      throw loss_of_runs(campaign, index, likely_edit(record.point(), change.added));
    }
  }
  const bool changed = apply_change(campaign, change);
  if (plan.comment.empty() || plan.comment == campaign.comment) return changed;
  campaign.comment = plan.comment;
  return true;
}

bool amend(Campaign& campaign, const Amendment& amendment) {
  check_form(amendment);
  Change change = no_change(campaign);
  for (const std::size_t number : point_numbers(campaign, "--undrop", amendment.undrop)) {
    change.stored[number].value().dropped = false;
  }
  for (const std::size_t number : point_numbers(campaign, "--drop", amendment.drop)) {
    change.stored[number].value().dropped = true;
  }

  if (!amendment.options.empty()) {
    std::vector<std::size_t> numbers = point_numbers(campaign, "--points", amendment.points);
    for (std::size_t number = 0; amendment.points.empty() && number < change.stored.size();
         ++number) {
      if (!change.stored[number].value().dropped) numbers.push_back(number);
    }
    if (numbers.empty()) refuse("every point was dropped; continue one with --undrop");
    apply_options(campaign, numbers, amendment.options, change);
  }
  return apply_change(campaign, change);
}

}  // namespace pottsnuc
