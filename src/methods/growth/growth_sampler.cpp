#include "methods/growth/growth_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "methods/growth/droplet.hpp"
#include "methods/growth/growth_law.hpp"
#include "sampling/packed_lattice.hpp"

namespace pottsnuc::growth {
namespace {

constexpr std::uint8_t kGrowthStateVersion = 1;
// The droplet's width gains about this many sites from one look to the next. Rivals gain no more.
constexpr double kWidthStep = 4;
constexpr std::int64_t kLeastClearance = 6;
constexpr std::int64_t kLongestWait = std::int64_t{1} << 40U;
// By then the planted disc has roughened, and has taken the shape in which it grows.
constexpr double kSettledAreas = 1.5;

/// All that a run holds beside its lattice.
struct Watch {
  StreamKey key;
  std::vector<Sample> samples{};
  std::int64_t next_look = 0;
  std::int64_t wait = 1;
  std::int64_t erased = 0;
  std::int64_t searched = 0;  ///< sites outside the droplet, summed over the looks
  bool ended = false;

  void serialize(auto& archive) { archive(key, samples, next_look, wait, erased, searched, ended); }
};

double width_of(const Sample& sample) { return std::sqrt(static_cast<double>(sample.area)); }

class GrowthSampler final : public Sampler {
 public:
  explicit GrowthSampler(const RunSettings& settings)
      : model_(settings.model), kernel_(make_kernel(model_, settings.kernel, settings.generator)) {}

  void start(const RunRequest& request) override {
    watch_ = {derive_key(request.key, Purpose::growth)};
    kernel_->load(watch_.key, 0, planted_lattice(model_));
    look();
  }

  void restore(const RunRequest& request, ByteView state) override {
    std::uint8_t version = 0;
    std::int64_t sweep = 0;
    Bytes lattice;
    decode(state, version, sweep, lattice, watch_);
    if (version != kGrowthStateVersion || watch_.samples.empty() ||
        watch_.key != derive_key(request.key, Purpose::growth)) {
      throw DecodeError("the checkpoint is not that of this planted droplet");
    }
    kernel_->load(watch_.key, sweep, unpack_lattice(lattice, model_));
  }

  bool advance(std::int64_t budget) override {
    const std::int64_t last = sweeps() + std::min(budget, kLongestWait);
    while (!watch_.ended && sweeps() < last) {
      kernel_->advance(std::min(last, watch_.next_look), {});
      if (sweeps() >= watch_.next_look) look();
    }
    return watch_.ended;
  }

  Bytes save() override {
    return encode(kGrowthStateVersion, sweeps(), pack_lattice(kernel_->lattice()), watch_);
  }

  [[nodiscard]] std::int64_t sweeps() const override { return kernel_->sweep(); }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = sweeps();
    outcome.extras.growth = estimate();
    return outcome;
  }

 private:
  /// Measures the droplet, takes its rivals away, and sets the time of the next look.
  void look() {
    const Droplet droplet(kernel_->lattice(), model_);
    const bool melted = !watch_.samples.empty() && 4 * droplet.area < watch_.samples[0].area;
    watch_.ended = sweeps() > 0 && (melted || droplet.clearance < kLeastClearance);
    if (watch_.ended) return;
    watch_.samples.push_back({sweeps(), droplet.area});
    watch_.searched += site_count(model_) - droplet.area;
    if (!droplet.rivals.empty()) erase(droplet.rivals);

    const double gain = width_of(watch_.samples.back()) - width_of(watch_.samples.front());
    const auto longest = static_cast<double>(std::min(2 * watch_.wait, kLongestWait));
    const double wait = gain > 0 ? kWidthStep * static_cast<double>(sweeps()) / gain : longest;
    watch_.wait = sweeps() == 0 ? 1 : static_cast<std::int64_t>(std::clamp(wait, 1.0, longest));
    watch_.next_look = sweeps() + watch_.wait;
  }

  void erase(const Spans& rivals) {
    const std::span<const State> crowded = kernel_->lattice();
    std::vector<State> lattice(crowded.begin(), crowded.end());
    for (const Span& span : rivals) {
      std::fill(lattice.begin() + span.start, lattice.begin() + span.end, initial_state(model_));
      watch_.erased += span.end - span.start;
    }
    kernel_->load(watch_.key, sweeps(), lattice);
  }

  [[nodiscard]] GrowthEstimate estimate() const {
    const std::vector<Sample>& samples = watch_.samples;
    const auto settled = std::find_if(samples.begin(), samples.end(), [&](const Sample& sample) {
      return static_cast<double>(sample.area) >=
             kSettledAreas * static_cast<double>(samples[0].area);
    });
    const GrowthLaw law = fit_growth_law({settled, samples.end()});
    const Sample& first = settled == samples.end() ? samples.back() : *settled;
    const double last_width = width_of(samples.back());
    const bool cramped = last_width < std::max(3 * width_of(first), 6 * law.stall_width);
    const bool crowded = 200 * watch_.erased > watch_.searched;
    return {.coefficient = law.speed * law.speed,
            .stall_width = law.stall_width,
            .first_area = first.area,
            .last_area = samples.back().area,
            .erased = watch_.erased,
            .small_lattice = cramped,
            .crowded = crowded};
  }

  Parameters model_;
  std::unique_ptr<Kernel> kernel_;
  Watch watch_;
};

}  // namespace
}  // namespace pottsnuc::growth

namespace pottsnuc {

std::unique_ptr<Sampler> make_growth_sampler(const RunSettings& settings) {
  return std::make_unique<growth::GrowthSampler>(settings);
}

int least_growth_size(const Parameters& model) {
  constexpr double kPlantedRadii = 5;
  const double size = kPlantedRadii * growth::planted_radius(model) + 2 * growth::kLeastClearance;
  return static_cast<int>(std::min(std::ceil(size), 1e8));
}

}  // namespace pottsnuc
