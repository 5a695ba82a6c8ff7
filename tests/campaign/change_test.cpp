#include <gtest/gtest.h>

#include <functional>
#include <random>
#include <tuple>

#include "campaign/merge.hpp"
#include "campaign/requests.hpp"
#include "points/input_error.hpp"

namespace pottsnuc {
namespace {

struct ModelPoint {
  std::string method;
  int size = 0;
  int field = 0;
  std::int64_t replicas = 0;
  std::int64_t finished = 0;
  bool dropped = false;

  [[nodiscard]] auto name() const { return std::tie(method, size, field); }
  bool operator==(const ModelPoint&) const = default;
};

/// What the user has asked for so far. The functions below return nothing where the program must
/// refuse, which is where finished runs would be lost.
using Model = std::vector<ModelPoint>;

Model model_of(const Campaign& campaign) {
  Model model;
  for (const PointRecord& record : campaign.points) {
    const RunSettings& settings = record.settings();
    model.push_back({settings.method, settings.model.size, static_cast<int>(settings.model.field),
                     record.point().replicas, record.finished(), record.point().dropped});
  }
  return model;
}

ModelPoint* find_in(Model& model, const ModelPoint& point) {
  const auto found = std::ranges::find(model, point.name(), &ModelPoint::name);
  return found == model.end() ? nullptr : &*found;
}

std::optional<Model> after_run(const Model& model, Model plan) {
  Model after;
  for (ModelPoint point : model) {
    const ModelPoint* const asked = find_in(plan, point);
    if (!point.dropped) point.replicas = asked == nullptr ? 0 : asked->replicas;
    if (point.replicas < point.finished) return std::nullopt;
    if (point.replicas > 0) after.push_back(point);
  }
  for (const ModelPoint& point : plan) {
    if (find_in(after, point) == nullptr) after.push_back(point);
  }
  return after;
}

/// `resume --points number --method M --size L`, with --replicas unless that is 0.
std::optional<Model> after_resume(Model model, std::size_t number, ModelPoint asked) {
  asked.field = model[number].field;
  const bool same = asked.name() == model[number].name();
  if (same && model[number].dropped) return std::nullopt;
  model[number].dropped = true;
  ModelPoint* target = find_in(model, asked);
  if (target == nullptr) {
    target = &model.emplace_back(
        ModelPoint{asked.method, asked.size, asked.field, model[number].replicas});
  }
  target->dropped = false;
  if (asked.replicas > 0) target->replicas = asked.replicas;
  if (target->replicas < target->finished) return std::nullopt;
  return model;
}

Model after_merge(Model model, const Model& other) {
  for (const ModelPoint& point : other) {
    ModelPoint* const known = find_in(model, point);
    if (known == nullptr) {
      model.push_back(point);
    } else {  // The seed is the same, so the runs are too.
      known->replicas = std::max(known->replicas, point.replicas);
      known->finished = std::max(known->finished, point.finished);
      known->dropped = known->dropped && point.dropped;
    }
  }
  return model;
}

/// Gives random commands to a campaign, and compares it with the model after each.
class RandomUser {
 public:
  explicit RandomUser(unsigned seed) : random_(seed) {}

  void act() {
    const std::size_t kind = campaign_.points.empty() ? 0 : below(7);
    const std::size_t number = below(std::max<std::size_t>(campaign_.points.size(), 1));
    if (kind == 0) run();
    if (kind == 1 || kind == 2) resume(number);
    if (kind == 3) drop_or_undrop(number);
    if (kind == 4) merge_with_an_earlier_copy();
    if (kind >= 5) finish_a_run(number);
  }

  int accepted = 0;
  int refused = 0;

 private:
  std::size_t below(std::size_t count) { return random_() % count; }

  ModelPoint any_point() {
    return {below(2) == 0 ? "direct" : "ffs", static_cast<int>(8 + below(2)), 1,
            static_cast<std::int64_t>(below(4))};
  }

  static std::vector<Override> options_for(const ModelPoint& point) {
    std::vector<Override> options{{"method", point.method}, {"size", std::to_string(point.size)}};
    if (point.replicas > 0) options.push_back({"replicas", std::to_string(point.replicas)});
    return options;
  }

  /// The command must have the expected effect, and none when it is repeated.
  void check(const std::optional<Model>& expected, const std::function<bool()>& command) {
    const Model before = model_of(campaign_);
    try {
      const bool changed = command();
      ASSERT_TRUE(model_of(campaign_) == expected);
      ASSERT_EQ(changed, expected != before);
      ASSERT_FALSE(command());
      ++accepted;
    } catch (const InputError& error) {
      ASSERT_FALSE(expected) << error.what();
      ASSERT_TRUE(model_of(campaign_) == before);
      ++refused;
    }
  }

  void run() {
    Model asked{any_point()};
    ++asked[0].replicas;
    if (below(2) == 0) asked.emplace_back(ModelPoint(asked[0])).field = 2;
    std::vector<Override> options = options_for(asked[0]);
    options.insert(options.end(), {{"q", "2"}, {"fields", asked.size() == 1 ? "1" : "1, 2"}});
    const Plan plan = read_plan({}, options);
    check(after_run(model_of(campaign_), asked), [&] { return extend(campaign_, plan); });
  }

  void resume(std::size_t number) {
    const ModelPoint asked = any_point();
    const Amendment amendment{options_for(asked), std::to_string(number), "", ""};
    check(after_resume(model_of(campaign_), number, asked),
          [&] { return amend(campaign_, amendment); });
  }

  void drop_or_undrop(std::size_t number) {
    Model expected = model_of(campaign_);
    expected[number].dropped = below(2) == 0;
    Amendment amendment;
    (expected[number].dropped ? amendment.drop : amendment.undrop) = std::to_string(number);
    check(expected, [&] { return amend(campaign_, amendment); });
  }

  void merge_with_an_earlier_copy() {
    const Campaign other = std::exchange(earlier_, campaign_);
    check(after_merge(model_of(campaign_), model_of(other)), [&] {
      const Model before = model_of(campaign_);
      campaign_ = merge({campaign_, other});
      return model_of(campaign_) != before;
    });
  }

  void finish_a_run(std::size_t number) {
    PointRecord& record = campaign_.points[number];
    if (record.runs_left() > 0) record.finish(record.finished(), {.time = 5, .sweeps = 5});
  }

  std::mt19937 random_;
  Campaign campaign_;
  Campaign earlier_;
};

TEST(Change, AnySequenceOfCommandsLeavesWhatTheUserAskedFor) {
  int accepted = 0;
  int refused = 0;
  for (unsigned seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    RandomUser user(seed);
    for (int step = 0; step < 25; ++step) ASSERT_NO_FATAL_FAILURE(user.act());
    accepted += user.accepted;
    refused += user.refused;
  }
  EXPECT_GT(accepted, 300);
  EXPECT_GT(refused, 30);
}

Campaign started_with(const std::vector<Override>& options) {
  Campaign campaign;
  extend(campaign, read_plan({}, options));
  return campaign;
}

TEST(Change, RunResumeAndMergeHaveTheSameLimits) {
  const auto with_traces = [](const char* fields, const char* traces) {
    return started_with(
        {{"q", "2"}, {"size", "4"}, {"fields", fields}, {"replicas", "1e5"}, {"traces", traces}});
  };
  EXPECT_THROW(with_traces("1, 2", "60000"), InputError);
  Campaign campaign = with_traces("1, 2", "40000");
  EXPECT_THROW(amend(campaign, {{{"traces", "60000"}}, "", "", ""}), InputError);
  EXPECT_THROW(merge({campaign, with_traces("3", "40000")}), InputError);

  // A point that was given up does not count, until it is continued.
  amend(campaign, {{{"traces", "90000"}}, "", "1", ""});
  EXPECT_THROW(amend(campaign, {{}, "", "", "1"}), InputError);
}

TEST(Change, TheRunsThatAPrecisionAddsNeverBlockACampaign) {
  Campaign campaign =
      started_with({{"q", "2"}, {"size", "4"}, {"fields", "1:20:1"}, {"precision", "0.01%"}});
  for (PointRecord& record : campaign.points) {
    Point point = record.point();
    point.replicas = 100'000'000;
    record.set_point(point);
  }
  EXPECT_TRUE(amend(campaign, {{{"snapshots", "1"}}, "", "", ""}));
  EXPECT_EQ(merge({campaign}).replicas(), 2'000'000'000);
}

}  // namespace

}  // namespace pottsnuc
