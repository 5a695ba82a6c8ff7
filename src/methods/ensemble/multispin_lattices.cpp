#include "methods/ensemble/walker_lattices.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::ensemble {
namespace {

class MultispinLattices final : public WalkerLattices {
 public:
  MultispinLattices(const RunSettings& settings, const Bins& bins)
      : bins_(&bins),
        costs_(settings),
        decayed_count_(settings.decayed_count()),
        lattices_(settings.model, settings.geometry()) {}

  [[nodiscard]] int lanes_to_fill() const override { return kLanes; }

  void start(StreamKey key) override {
    lattices_.start(key);
    work_ = 0;
  }
  void sweep(Walkers& /*walkers*/) override {
    lattices_.sweep();
    work_ += costs_.sweep;
  }
  [[nodiscard]] multispin::LaneSet decayed() const override {
    return lattices_.changed_at_least(decayed_count_);
  }
  void assign(LaneBins& bins) override { bins_->assign(lattices_, bins); }
  void copy(std::span<const multispin::LaneCopy> copies) override {
    lattices_.copy(copies);
    lattices_.translate_at_random();
    work_ += costs_.resampling;
  }
  [[nodiscard]] double work() const override { return work_; }

  void serialize(Encoder& encoder) const override { encoder(work_, lattices_.save()); }
  void serialize(Decoder& decoder) override {
    std::vector<std::uint64_t> words;
    decoder(work_, words);
    if (!lattices_.restore(words)) throw DecodeError("the ensemble's lattices have another size");
  }

 private:
  const Bins* bins_;
  EnsembleCosts costs_;
  std::int64_t decayed_count_;
  multispin::Lattices lattices_;
  double work_ = 0;
};

}  // namespace

std::unique_ptr<WalkerLattices> make_multispin_lattices(const RunSettings& settings,
                                                        const Bins& bins) {
  return std::make_unique<MultispinLattices>(settings, bins);
}

}  // namespace pottsnuc::ensemble
