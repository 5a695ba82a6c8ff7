// Runs of which each has a lattice of its own.

#include <utility>

#include "methods/registry.hpp"

namespace pottsnuc {
namespace {

class DrawnLatticeSampler final : public Sampler {
 public:
  explicit DrawnLatticeSampler(RunSettings settings) : settings_(std::move(settings)) {}

  void start(const RunRequest& request) override { sampler_for(request).start(request); }
  void restore(const RunRequest& request, ByteView state) override {
    sampler_for(request).restore(request, state);
  }
  bool advance(std::int64_t sweeps) override { return inner_->advance(sweeps); }
  Bytes save() override { return inner_->save(); }
  [[nodiscard]] std::int64_t sweeps() const override { return inner_->sweeps(); }
  [[nodiscard]] std::int64_t nucleation_time() const override { return inner_->nucleation_time(); }
  [[nodiscard]] double work() const override { return inner_->work(); }
  Outcome finish() override { return inner_->finish(); }

 private:
  Sampler& sampler_for(const RunRequest& request) {
    inner_.reset();  // so that two lattices are never held at once
    inner_ = method_of(settings_).make_sampler(settings_.sample(request.key));
    return *inner_;
  }

  RunSettings settings_;
  std::unique_ptr<Sampler> inner_;
};

}  // namespace

std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) {
  if (settings.layout.vacancies == 0 || chooser_named(settings.method) != nullptr) {
    return method_of(settings).make_sampler(settings);
  }
  return std::make_unique<DrawnLatticeSampler>(settings);
}

}  // namespace pottsnuc
