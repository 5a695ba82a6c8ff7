#include "methods/hysteresis/loop_lattices.hpp"

#include <vector>

#include "kernel/multispin/lattices.hpp"
#include "sampling/packed_lattice.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::hysteresis {
namespace {

class MultispinLoops final : public LoopLattices {
 public:
  explicit MultispinLoops(const RunSettings& settings)
      : sites_(site_count(settings.model)),
        work_(EnsembleCosts(settings).sweep),
        lattices_(settings.model, settings.geometry()) {}

  [[nodiscard]] int count() const override { return multispin::kLanes; }
  [[nodiscard]] double sweep_work() const override { return 2000 + work_; }

  void start(StreamKey key) override {
    lattices_.start(key);
    multispin::LaneSet first_half;
    for (int lane = 0; lane < count() / 2; ++lane) first_half.set(lane);
    lattices_.load(first_half, std::vector<State>(sites_, 0));
    lattices_.load(~first_half, std::vector<State>(sites_, kFieldState));
  }

  std::span<const std::uint32_t> sweep() override {
    lattices_.sweep();
    lattices_.count_outside_field(counts_);
    return counts_;
  }

  Bytes save() override { return encode(lattices_.save()); }

  void restore(StreamKey key, ByteView saved) override {
    lattices_.start(key);
    if (!lattices_.restore(decode_as<std::vector<std::uint64_t>>(saved))) {
      throw DecodeError("the checkpoint's lattices have another size");
    }
  }

 private:
  std::int64_t sites_;
  double work_;
  multispin::Lattices lattices_;
  multispin::LaneCounts counts_{};
};

class SeparateLoops final : public LoopLattices {
 public:
  explicit SeparateLoops(const RunSettings& settings)
      : settings_(settings), counts_(kSeparateLattices) {
    while (kernels_.size() < counts_.size()) {
      kernels_.push_back(
          make_kernel(settings.model, settings.kernel, settings.generator, settings.layout));
    }
  }

  [[nodiscard]] int count() const override { return kSeparateLattices; }
  [[nodiscard]] double sweep_work() const override {
    return count() * WorkModel(settings_).sweep(site_count(settings_.model) / 2);
  }

  void start(StreamKey key) override {
    for (int index = 0; index < count(); ++index) {
      const State state = 2 * index < count() ? 0 : kFieldState;
      kernels_[index]->load(key_of(key, index), 0,
                            std::vector<State>(site_count(settings_.model), state));
    }
  }

  std::span<const std::uint32_t> sweep() override {
    for (int index = 0; index < count(); ++index) {
      Kernel& kernel = *kernels_[index];
      kernel.advance(kernel.sweep() + 1, {});
      counts_[index] = kernel.geometry().free_count() - kernel.counts()[kFieldState];
    }
    return counts_;
  }

  Bytes save() override {
    std::vector<Bytes> packed;
    for (const auto& kernel : kernels_) packed.push_back(pack_lattice(kernel->lattice()));
    return encode(kernels_.front()->sweep(), packed);
  }

  void restore(StreamKey key, ByteView saved) override {
    std::int64_t sweeps = 0;
    std::vector<Bytes> packed;
    decode(saved, sweeps, packed);
    if (std::ssize(packed) != count() || sweeps < 0) {
      throw DecodeError("the checkpoint has other lattices");
    }
    for (int index = 0; index < count(); ++index) {
      kernels_[index]->load(key_of(key, index), sweeps,
                            unpack_lattice(packed[index], settings_.model, settings_.layout));
    }
  }

 private:
  static StreamKey key_of(StreamKey key, int index) {
    return derive_key(key, Purpose::hysteresis, 1, index);
  }

  RunSettings settings_;
  std::vector<std::unique_ptr<Kernel>> kernels_;
  std::vector<std::uint32_t> counts_;
};

}  // namespace

bool uses_multispin(const RunSettings& settings) {
  return !multispin::why_unsupported(settings.model) && settings.kernel == KernelKind::fast;
}

std::unique_ptr<LoopLattices> make_loop_lattices(const RunSettings& settings) {
  if (uses_multispin(settings)) return std::make_unique<MultispinLoops>(settings);
  return std::make_unique<SeparateLoops>(settings);
}

}  // namespace pottsnuc::hysteresis
