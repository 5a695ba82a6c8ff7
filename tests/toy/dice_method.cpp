// A complete method in one file, which throws dice. Linked with the program's own main(), it shows
// that a new method and its setting need no edit anywhere else. Start a real method from it.

#include "methods/registry.hpp"
#include "model/generators.hpp"
#include "points/refuse.hpp"
#include "points/stopping.hpp"

namespace pottsnuc {
namespace {

struct DiceSettings {
  static constexpr std::string_view kName = "dice";

  std::int64_t throws = 1000;

  bool operator==(const DiceSettings&) const = default;
  void serialize(auto& archive) { archive(throws); }
};

struct DiceResult {
  double average = 0;

  void serialize(auto& archive) { archive(average); }
  void columns(auto&& column) { column("average", average); }
};

/// Throws a die with q faces once in each "sweep".
class DiceSampler final : public Sampler {
 public:
  explicit DiceSampler(const RunSettings& settings)
      : faces_(settings.model.q), throws_(settings.options.get<DiceSettings>().throws) {}

  void start(const RunRequest& request) override {
    key_ = request.key;
    made_ = total_ = 0;
  }
  void restore(const RunRequest& request, ByteView state) override {
    key_ = request.key;
    decode(state, made_, total_);
  }
  bool advance(std::int64_t sweeps) override {
    SplitMix words(key_.low);
    words.discard(static_cast<std::uint64_t>(made_));
    for (; sweeps > 0 && made_ < throws_; --sweeps, ++made_) {
      total_ += 1 + uniform_below(words(), faces_);
    }
    return made_ == throws_;
  }
  Bytes save() override { return encode(made_, total_); }
  [[nodiscard]] std::int64_t sweeps() const override { return made_; }
  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = made_;
    outcome.extras.result =
        encode(DiceResult{static_cast<double>(total_) / static_cast<double>(made_)});
    return outcome;
  }

 private:
  std::int64_t faces_;
  std::int64_t throws_;
  StreamKey key_;
  std::int64_t made_ = 0;
  std::int64_t total_ = 0;
};

constexpr Quantity kScatter{"scatter", false, "S", "the standard deviation of a run's average"};

class DiceMethod final : public Method {
 public:
  [[nodiscard]] std::string_view name() const override { return "dice"; }
  [[nodiscard]] std::string_view summary() const override { return "throw a die with q faces"; }
  [[nodiscard]] std::vector<Setting> settings() const override {
    return {{.key = "throws",
             .help = "Throws of the die in each run (default 1000)",
             .domain = Count{1, 1'000'000'000},
             .access = member(&DiceSettings::throws),
             .scans = true,
             .changes_streams = true}};
  }
  void check(const RunSettings& settings) const override {
    if (settings.model.q > 20) refuse("no die has {} faces; use q of 20 or less", settings.model.q);
  }

  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) const override {
    return std::make_unique<DiceSampler>(settings);
  }
  [[nodiscard]] std::string stream(const RunSettings& /*settings*/) const override {
    return "dice-1";
  }
  [[nodiscard]] double bytes_per_run(const RunSettings& /*settings*/) const override {
    return sizeof(DiceSampler);
  }

  [[nodiscard]] Quantity main_quantity() const override {
    return {kMean.name, true, "P", "the average number of pips"};
  }
  [[nodiscard]] std::vector<Quantity> quantities() const override { return {kScatter}; }

  [[nodiscard]] Estimate estimate(const PointRecord& record, std::int64_t runs) const override {
    Moments averages;
    for (const DiceResult& result : record.results<DiceResult>(runs)) averages.add(result.average);
    Estimate found = averages.estimate();
    found.set(kScatter, averages.result().dispersion);
    if (found.decays == 1) found.withhold({kScatter}, {"there is only one run."});
    return found;
  }

  [[nodiscard]] std::vector<Advice> advice(const PointRecord& record) const override {
    if (record.point().replicas > 1) return {};
    return {{"one run gives no error.", {"--replicas 2"}}};
  }

  [[nodiscard]] Storage storage() const override {
    return StorageOf<DiceResult>("dice/runs", "dice").build();
  }
  [[nodiscard]] Outlook outlook(const RunSettings& settings,
                                std::span<const Outcome> /*runs*/) const override {
    return {.mean = (settings.model.q + 1) / 2.0};
  }
};

const DiceMethod kDice;
[[maybe_unused]] const bool kRegistered = (register_method(kDice), true);

}  // namespace

}  // namespace pottsnuc
