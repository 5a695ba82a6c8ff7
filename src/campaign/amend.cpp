#include "campaign/amend.hpp"

#include <algorithm>
#include <unordered_map>

#include "campaign/extend.hpp"
#include "input/text.hpp"
#include "input/values.hpp"
#include "methods/all_settings.hpp"
#include "points/refuse.hpp"

namespace pottsnuc {
namespace {

std::vector<std::int64_t> numbers(const Campaign& campaign, std::string_view option,
                                  const std::string& list) {
  try {
    if (list.empty()) return {};
    return input::read_counts(list, 0, std::ssize(campaign.points) - 1);
  } catch (const InputError& error) {
    refuse("{}: {}. Give the numbers that 'pottsnuc status' shows, like 3,7 or 3:7:1", option,
           error.what());
  }
}

bool set_dropped(PointRecord& record, bool dropped) {
  Point point = record.point();
  if (point.dropped == dropped) return false;
  point.dropped = dropped;
  record.set_point(point);
  return true;
}

std::vector<std::int64_t> chosen_points(const Campaign& campaign, const std::string& list) {
  std::vector<std::int64_t> chosen = numbers(campaign, "--points", list);
  if (!list.empty()) return chosen;
  for (std::int64_t number = 0; const PointRecord& record : campaign.points) {
    if (!record.point().dropped) chosen.push_back(number);
    ++number;
  }
  if (chosen.empty()) refuse("every point was given up; take one up again with --undrop");
  return chosen;
}

bool apply_options(Campaign& campaign, const Amendment& amendment) {
  const std::vector<std::int64_t> chosen = chosen_points(campaign, amendment.points);
  Plan plan;
  std::unordered_map<std::string, std::size_t> places;
  for (const PointRecord& record : campaign.points) {
    places[identity(record.point())] = plan.points.size();
    plan.points.push_back(as_asked(record.point()));
  }
  std::vector<Point> before;
  before.reserve(chosen.size());
  for (const std::int64_t number : chosen) before.push_back(as_asked(campaign.at(number).point()));
  std::vector<Point> after = amended(before, amendment.options);

  bool changed = false;
  for (std::size_t index = 0; index < chosen.size(); ++index) {
    const auto old_place = static_cast<std::size_t>(chosen[index]);
    after[index].dropped = false;
    const auto [entry, is_new] = places.emplace(identity(after[index]), plan.points.size());
    if (entry->second == old_place) {
      if (before[index].dropped) {
        refuse("point {0} was given up; add --undrop {0} to go on with it", old_place);
      }
      plan.points[old_place] = after[index];
      continue;
    }
    changed = set_dropped(campaign.points[old_place], true) || changed;
    if (is_new) {
      plan.points.push_back(after[index]);
    } else if (entry->second < campaign.points.size()) {
      changed = set_dropped(campaign.points[entry->second], false) || changed;
    }
  }
  return extend(campaign, plan) || changed;
}

}  // namespace

bool amend(Campaign& campaign, const Amendment& amendment) {
  for (const Override& option : amendment.options) {
    if (!amendment.points.empty() || !find_setting(option.key)->identifies) continue;
    refuse(
        "--{} {} gives up points and adds others in their place, so name them with --points. To "
        "add points beside the stored ones, use run with all its settings",
        input::spelled_with('-', option.key), option.text);
  }
  if (amendment.options.empty() && !amendment.points.empty()) {
    refuse("--points {} only says which points a change is for; add one, like --replicas N",
           amendment.points);
  }
  bool changed = false;
  for (const std::int64_t number : numbers(campaign, "--undrop", amendment.undrop)) {
    changed = set_dropped(campaign.at(number), false) || changed;
  }
  for (const std::int64_t number : numbers(campaign, "--drop", amendment.drop)) {
    changed = set_dropped(campaign.at(number), true) || changed;
  }
  return (!amendment.options.empty() && apply_options(campaign, amendment)) || changed;
}

}  // namespace pottsnuc
