#include "methods/growth/growth_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "methods/growth/droplet.hpp"
#include "sampling/packed_lattice.hpp"

namespace pottsnuc::growth {
namespace {

/// The droplet is measured each time that its width has grown by about this many sites. Other
/// droplets grow no faster, so they are erased while they are still small.
constexpr double kWidthStep = 4;
/// The run ends this near to the droplet's periodic image, which is just over one such step.
constexpr std::int64_t kLeastClearance = 6;
/// This limit only keeps sweep numbers from overflowing.
constexpr std::int64_t kLongestInterval = std::int64_t{1} << 40U;
/// The fit starts at this multiple of the planted area. By then the disc has roughened, and has
/// taken the shape in which it grows.
constexpr double kSettledAreas = 1.5;

/// The state of a run, apart from its lattice.
struct Progress {
  StreamKey key;
  std::vector<Sample> samples{};
  std::int64_t next_measurement = 0;
  std::int64_t interval = 1;  ///< sweeps from the last measurement to the next
  std::int64_t erased = 0;    ///< sites of other droplets
  std::int64_t outside = 0;   ///< sites outside the droplet, summed over the measurements
  bool ended = false;

  void serialize(auto& archive) {
    archive(key, samples, next_measurement, interval, erased, outside, ended);
  }
};

double width_of(const Sample& sample) { return std::sqrt(static_cast<double>(sample.area)); }

class GrowthSampler final : public Sampler {
 public:
  explicit GrowthSampler(const RunSettings& settings)
      : model_(settings.model),
        kernel_(make_kernel(model_, settings.kernel, settings.generator, settings.layout)),
        finder_(kernel_->geometry()) {}

  void start(const RunRequest& request) override {
    run_ = {derive_key(request.key, Purpose::growth)};
    kernel_->load(run_.key, 0, planted_lattice(model_));
    measure();
  }

  void restore(const RunRequest& request, ByteView state) override {
    std::int64_t sweep = 0;
    Bytes lattice;
    decode(state, sweep, lattice, run_);
    if (run_.samples.empty() || run_.key != derive_key(request.key, Purpose::growth)) {
      throw DecodeError("the checkpoint is not that of this planted droplet");
    }
    kernel_->load(run_.key, sweep, unpack_lattice(lattice, model_));
  }

  bool advance(std::int64_t budget) override {
    const std::int64_t last = sweeps() + std::min(budget, kLongestInterval);
    while (!run_.ended && sweeps() < last) {
      kernel_->advance(std::min(last, run_.next_measurement), {});
      if (sweeps() >= run_.next_measurement) measure();
    }
    return run_.ended;
  }

  Bytes save() override { return encode(sweeps(), pack_lattice(kernel_->lattice()), run_); }

  [[nodiscard]] std::int64_t sweeps() const override { return kernel_->sweep(); }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = sweeps();
    outcome.extras.result = encode(estimate());
    return outcome;
  }

 private:
  /// Measures the droplet, erases the others, and sets the time of the next measurement.
  void measure() {
    kernel_->find_segments(flipped_);
    const Droplet droplet = measure_droplet(flipped_, model_, finder_);
    std::vector<Sample>& samples = run_.samples;
    const bool shrunk = !samples.empty() && 4 * droplet.area < samples.front().area;
    run_.ended = sweeps() > 0 && (shrunk || droplet.clearance < kLeastClearance);
    if (run_.ended) return;
    samples.push_back({sweeps(), droplet.area});
    run_.outside += site_count(model_) - droplet.area;
    if (!droplet.other_droplets.empty()) erase(droplet.other_droplets);

    // The interval follows the mean speed so far, but at most doubles each time.
    const double gain = width_of(samples.back()) - width_of(samples.front());
    const auto longest = static_cast<double>(std::min(2 * run_.interval, kLongestInterval));
    const double wanted = gain > 0 ? kWidthStep * static_cast<double>(sweeps()) / gain : longest;
    run_.interval = sweeps() == 0 ? 1 : static_cast<std::int64_t>(std::clamp(wanted, 1.0, longest));
    run_.next_measurement = sweeps() + run_.interval;
  }

  void erase(const SparseLattice& sites) {
    const std::span<const State> before = kernel_->lattice();
    std::vector<State> lattice(before.begin(), before.end());
    for (const Segment& segment : sites) {
      std::fill_n(lattice.begin() + segment.start, segment.length, initial_state(model_));
      run_.erased += segment.length;
    }
    kernel_->load(run_.key, sweeps(), lattice);
  }

  [[nodiscard]] GrowthEstimate estimate() const {
    const std::vector<Sample>& samples = run_.samples;
    const auto settled = std::find_if(samples.begin(), samples.end(), [&](const Sample& sample) {
      return static_cast<double>(sample.area) >=
             kSettledAreas * static_cast<double>(samples[0].area);
    });
    const GrowthLaw law = fit_growth_law({settled, samples.end()});
    const Sample& first = settled == samples.end() ? samples.back() : *settled;
    const double last_width = width_of(samples.back());
    // The fit needs a wide range of widths, over most of which curvature matters little.
    const bool small_lattice = last_width < std::max(3 * width_of(first), 6 * law.stall_width);
    const bool crowded = 200 * run_.erased > run_.outside;  // over 0.5% of the area outside
    return {.coefficient = law.speed * law.speed,
            .stall_width = law.stall_width,
            .first_area = first.area,
            .last_area = samples.back().area,
            .erased = run_.erased,
            .small_lattice = small_lattice,
            .crowded = crowded};
  }

  Parameters model_;
  std::unique_ptr<Kernel> kernel_;
  ClusterFinder finder_;
  SparseLattice flipped_;
  Progress run_;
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
