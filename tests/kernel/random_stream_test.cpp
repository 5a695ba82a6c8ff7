// Compares `fast` in random order with a simple definition of its streams, which keeps no classes
// or trees, and takes all neighbours from Geometry.

#include "kernel/support.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {
namespace {

class PlainRandomSkip {
 public:
  PlainRandomSkip(const Parameters& model, const Layout& layout, StreamKey key,
                  std::vector<State> start)
      : lattice(std::move(start)),
        geometry_(model, layout),
        free_sites_(geometry_.free_sites()),
        sites_(geometry_.free_count()),
        marked_(model, UpdateTable::Marks::where_rare, geometry_),
        plain_(model, UpdateTable::Marks::never, geometry_),
        marks_(marked_.mark_rate(), sites_),
        seeds_(kernel_seeds(key, KernelStream::random_skip).low),
        thinning_seeds_(kernel_seeds(key, KernelStream::random_skip).high),
        cold_(UpdateTable::has_rare_marks(model)),
        initial_(initial_state(model)) {
    geometry_.restore_fixed_sites(lattice);
    auto substitute = std::ranges::lower_bound(free_sites_, sites_);
    for (std::uint32_t number = 0; number < sites_; ++number) {
      site_of_number_.push_back(geometry_.is_free(number) ? number : *substitute++);
    }
    EXPECT_EQ(substitute, free_sites_.end()) << "every free site must have a number";
    marks_.seek(key, {});
    if (cold_) flat_bound_ = 64 * static_cast<std::uint64_t>(sites_);
    std::uint64_t corner_bound = 0;
    for (const UpdateTable::Row& row : marked_.rows()) {
      const std::uint64_t bound = row.ends[0][row.outcomes - 2];
      if (row.example.count(row.example[0]) == 3) flat_bound_ = std::max(flat_bound_, bound);
      if (is_corner(row.example)) corner_bound = std::max(corner_bound, bound);
    }
    flat_corners_ = cold_ && corner_bound <= std::max(flat_bound_, Draw::kOne / 256);
    if (flat_corners_) flat_bound_ = std::max(flat_bound_, corner_bound);
  }

  void sweep() {
    SplitMix words(seeds_());
    std::int64_t time = end_;
    end_ += sites_;
    if (marked_.mark_rate() > 0) time = skip(words, time);
    for (; time < end_; ++time) {
      const std::int64_t site = site_of_number_[uniform_below(words(), sites_)];
      update(plain_, site, {.v = words() >> 1U});
    }
    while (marks_.front() < end_) marks_.pop();
  }

  std::vector<State> lattice;

 private:
  [[nodiscard]] bool is_corner(Neighbourhood around) const {
    return around.count(around[0]) == 2 && (around[0] == kFieldState) != (initial_ == kFieldState);
  }

  [[nodiscard]] std::int64_t gap(double active, std::int64_t time, std::uint64_t word) const {
    const Geometric distribution(active / static_cast<double>(sites_));
    if (!cold_ || active >= 1.0 / 16 || time % sites_ != 0) return distribution(word);
    int k = 4;
    while (active < std::ldexp(1, -k - 1)) ++k;
    const Uint128 sweep = time / sites_;
    if (RareEvents(std::ldexp(1, -k)).next(thinning_seeds_[k], sweep) != sweep) return sites_;
    const double below_one = std::ldexp(unit_interval(word), -k);
    return distribution.from_log(-log_ratio(below_one / (2 - below_one)));
  }

  std::int64_t skip(SplitMix& words, std::int64_t time) {
    for (;; ++time) {
      std::vector<std::int64_t> flat;
      std::vector<std::int64_t> rough;
      for (const std::int64_t site : free_sites_) {
        const Neighbourhood around = Neighbourhood::at(lattice.data(), site, geometry_);
        const int like = around.count(lattice[site]);
        if (like < 4)
          (like == 3 || (flat_corners_ && is_corner(around)) ? flat : rough).push_back(site);
      }
      const auto roughs = static_cast<double>(rough.size());
      const double active =
          roughs + static_cast<double>(flat.size()) * static_cast<double>(flat_bound_) * 0x1p-63;
      const double share = active / static_cast<double>(sites_);
      if (share > 1.0 / 16) return time;
      time = std::min(marks_.front(), share > 0 ? time + gap(active, time, words()) : end_);
      if (time >= end_) return end_;

      const std::uint64_t place = words();
      const std::uint64_t v = words() >> 1U;
      if (time == marks_.front()) {
        marks_.pop();
        update(marked_, site_of_number_[uniform_below(place, sites_)], {true, v});
      } else if (static_cast<double>(words() >> 11U) * 0x1p-53 * active < roughs) {
        update(marked_, rough[uniform_below(place, std::ssize(rough))], {false, v});
      } else {
        update(marked_, flat[uniform_below(place, std::ssize(flat))],
               {false, static_cast<std::uint64_t>(Uint128{v} * flat_bound_ >> 63U)});
      }
    }
  }

  void update(const UpdateTable& table, std::int64_t site, Draw draw) {
    lattice[site] = table.next(Neighbourhood::at(lattice.data(), site, geometry_), draw);
  }

  Geometry geometry_;
  std::vector<std::uint32_t> free_sites_;
  std::vector<std::uint32_t> site_of_number_;
  std::int64_t sites_;
  UpdateTable marked_;
  UpdateTable plain_;
  MarkTimes marks_;
  SplitMix seeds_;
  SplitMix thinning_seeds_;
  bool cold_;
  State initial_;
  bool flat_corners_ = false;
  std::uint64_t flat_bound_ = Draw::kOne >> 20U;
  std::int64_t end_ = 0;
};

void expect_plain_stream(const Parameters& model, RandomInputs& random,
                         const std::vector<State>& start, std::int64_t sweeps,
                         const Layout& layout = {}) {
  const StreamKey key = random.key();
  PlainRandomSkip plain(model, layout, key, start);
  const auto fast = fast_kernel(model, layout);
  fast->load(key, 0, start);
  fast->advance(sweeps, {});
  for (std::int64_t sweep = 0; sweep < sweeps; ++sweep) plain.sweep();
  EXPECT_TRUE(std::ranges::equal(fast->lattice(), plain.lattice)) << describe(model);
}

class FastRandom : public OnEachTarget {};

TEST_P(FastRandom, EqualsThePlainStreamOnRandomLatticesAndParameters) {
  RandomInputs random(GetParam());
  for (int trial = 0; trial < 30; ++trial) {
    Parameters model = random.model(Order::random);
    model.size = std::min(model.size, random.pick({9, 20, 33}));
    expect_plain_stream(model, random, random.lattice(model), 2 + 6'000 / site_count(model));
  }
}

TEST_P(FastRandom, EqualsThePlainStreamWhereTheTreeIsDeepOrTheCacheIsSmall) {
  RandomInputs random(GetParam());
  for (const Parameters& model : {Parameters{2, 131, 0.45, 1, Rule::heat_bath, Order::random},
                                  Parameters{3, 70, 0.5, -1.5, Rule::glauber, Order::random},
                                  Parameters{3, 450, 0.9, 1, Rule::heat_bath, Order::random}}) {
    expect_plain_stream(model, random, std::vector(site_count(model), initial_state(model)), 2);
  }
}

TEST_P(FastRandom, EqualsThePlainStreamWithAnyBoundaryVacanciesAndPinnedSites) {
  RandomInputs random(GetParam() + 1);
  for (int trial = 0; trial < 40; ++trial) {
    Parameters model = random.model(Order::random);
    model.size = std::min(model.size, random.pick({9, 20, 33}));
    const Layout layout = random.layout(model);
    expect_plain_stream(model, random, random.lattice(model), 2 + 4'000 / site_count(model),
                        layout);
  }
}

TEST_P(FastRandom, EqualsThePlainStreamWhileAColdDropletErodes) {
  RandomInputs random(GetParam());
  for (int trial = 0; trial < 12; ++trial) {
    const Parameters model{random.pick({2, 3}), 7, 0.1, random.pick({-6.0, 6.0}), Rule::glauber,
                           Order::random};
    std::vector start(site_count(model), initial_state(model));
    for (int k = 0; k < 9; ++k) start[k / 3 * 7 + k % 3] = 1 - initial_state(model);
    expect_plain_stream(model, random, start, 300,
                        {random.pick({Boundary::helical, Boundary::periodic}), {}, {}});
  }
}

INSTANTIATE_TEST_SUITE_P(, FastRandom, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         OnEachTarget::name);

}  // namespace
}  // namespace pottsnuc
