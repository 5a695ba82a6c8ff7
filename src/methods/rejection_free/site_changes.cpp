#include "methods/rejection_free/site_changes.hpp"

#include <algorithm>
#include <array>

namespace pottsnuc::rejection_free {
namespace {

/// The states above the field's are all alike, so they are renamed in the order in which they
/// appear. That leaves few patterns at any q. None of them is 0.
std::uint64_t pattern_of(const Surroundings& around) {
  static_assert(kMostNeighbours + 3 <= 16, "a name has four bits");
  std::array<State, 16> seen{0, kFieldState};
  std::size_t count = 2;
  std::uint64_t pattern = around.is_far ? 2 : 1;
  for (const State state : around.states) {
    seen[count] = state;
    std::size_t name = std::min<std::size_t>(state, 2);
    while (seen[name] != state) ++name;
    count = std::max(count, name + 1);
    pattern = pattern << 4U | name;
  }
  return pattern;
}

}  // namespace

SiteChanges::SiteChanges(const Parameters& model)
    : rules_(model), q_(model.q), metastable_(initial_state(model)) {}

void SiteChanges::list_targets(const Surroundings& around) {
  const State own = around.states.front();
  const auto neighbours = around.states.subspan(1);
  const auto like = [&](State state) {
    return static_cast<int>(std::ranges::count(neighbours, state));
  };
  targets_.clear();
  choices_.clear();
  const auto add = [&](State state) {
    const int rise = around.is_far ? 0 : std::clamp(like(own) - like(state), 0, kLargestRise);
    targets_.push_back({state, state == own ? kNoChange : rise});
    choices_.push_back({like(state), state == kFieldState});
  };
  const auto add_once = [&](State state) {
    if (state != own && std::ranges::count(targets_, state, &Target::state) == 0) add(state);
  };
  add_once(kFieldState);
  add_once(metastable_);
  for (const State state : neighbours) add_once(state);
  if (const int unlisted = q_ - 1 - static_cast<int>(targets_.size()); unlisted > 0) {
    add(kVacancy);
    choices_.back().states = unlisted;
  }
  add(own);
  for (std::size_t index = 0; index < targets_.size(); ++index) {
    targets_[index].probability = rules_.probability(choices_, index);
  }
}

const Chances& SiteChanges::chances(const Surroundings& around) {
  const std::uint64_t pattern = pattern_of(around);
  Remembered& slot = remembered_[pattern * SplitMix::kStep >> (64 - kSlotBits)];
  if (slot.pattern != pattern) {
    list_targets(around);
    slot = {pattern};
    for (const Target& target : targets_) slot.chances[target.rise] += target.probability;
  }
  return slot.chances;
}

State SiteChanges::draw(const Surroundings& around, int rise, SplitMix& random) {
  if (q_ == 2) return static_cast<State>(1 - around.states.front());
  double left = unit_interval(random()) * chances(around)[rise];
  list_targets(around);
  State state = kVacancy;
  for (const Target& target : targets_) {
    if (target.rise != rise || target.probability == 0 || left < 0) continue;
    state = target.state;
    left -= target.probability;
  }
  if (state != kVacancy) return state;
  for (;;) {
    state = static_cast<State>(uniform_below(random(), q_));
    if (std::ranges::count(targets_, state, &Target::state) == 0) return state;
  }
}

}  // namespace pottsnuc::rejection_free
