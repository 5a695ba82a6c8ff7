// Checkpoints, the choice of the largest cluster, and points that have no barrier.

#include "free_energy/support.hpp"

namespace pottsnuc::free_energy {
namespace {

const RunSettings kSmallBarrier = settings_of({3, 12, 0.5, -0.9});

TEST(QuickFreeEnergy, ContinuesFromEveryCheckpointToTheSameResult) {
  const RunSettings settings =
      settings_of({3, 6, 0.5, -1.8},
                  layout_from_rows(Boundary::open, "222222/2a2222/222222/222022/222222/222222"));
  const RunRequest request{run_key(kSeed, settings.model, 3)};
  const auto whole = make_free_energy_sampler(settings, 0);
  const Outcome expected = run_to_end(*whole, request);

  // Two samplers take turns, so that each restores a state that differs from its own.
  const std::array samplers{make_free_energy_sampler(settings, 0),
                            make_free_energy_sampler(settings, 0)};
  samplers[0]->start(request);
  std::size_t turn = 0;
  for (; !samplers[turn % 2]->advance(20); ++turn) {
    samplers[(turn + 1) % 2]->restore(request, samplers[turn % 2]->save());
  }
  EXPECT_GT(turn, 20U);
  const Outcome found = samplers[turn % 2]->finish();
  EXPECT_EQ(found.extras.result, expected.extras.result);
  EXPECT_EQ(found.summary.sweeps, expected.summary.sweeps);
  EXPECT_EQ(samplers[turn % 2]->work(), whole->work());
  EXPECT_EQ(run_to_end(*samplers[0], request).extras.result, expected.extras.result);
}

TEST(QuickFreeEnergy, RefusesACheckpointOfAnotherRunOrACutOne) {
  const auto sampler = make_free_energy_sampler(kSmallBarrier, 10);
  const RunRequest request{run_key(kSeed, kSmallBarrier.model, 0)};
  sampler->start(request);
  sampler->advance(100);
  const Bytes saved = sampler->save();
  EXPECT_THROW(sampler->restore({run_key(kSeed, kSmallBarrier.model, 1)}, saved), DecodeError);
  for (std::size_t length = 0; length < saved.size(); length += 7) {
    EXPECT_THROW(sampler->restore(request, ByteView(saved).first(length)), DecodeError);
  }
}

TEST(LargestCluster, IsPastThePeakAndTheSameInAllReplicas) {
  const std::vector<Measurement> replicas = measure(kSmallBarrier, 0, 8);
  for (const Measurement& replica : replicas) {
    EXPECT_EQ(replica.sizes.size(), replicas[0].sizes.size());
    EXPECT_TRUE(replica.complete);
    EXPECT_FALSE(replica.decayed);
    EXPECT_GT(replica.attachment.trials, 10);
  }
  EXPECT_NE(replicas[0], replicas[1]);
  const std::vector<double> energies = pooled_curve(replicas).energies;
  EXPECT_TRUE(passes_peak(energies));
  // The end is chosen 1 kT below the peak of one survey, whose curve scatters by 0.15 kT.
  EXPECT_LT(energies.back(), energies[peak_size(energies)] - 1 + 3 * 0.15);
  EXPECT_LT(supercritical_share(energies), kNoticeableShare);
}

TEST(LargestCluster, StopsAtAQuarterOfTheLatticeIfThereIsNoPeak) {
  const std::vector<double> energies =
      pooled_curve(measure(settings_of({2, 10, 0.5, 0}), 0, 2)).energies;
  EXPECT_EQ(energies.size(), 26U);
  EXPECT_FALSE(passes_peak(energies));
}

TEST(LargestCluster, FitsInTheLargestConnectedRegion) {
  const RunSettings settings =
      settings_of({2, 4, 0.8, 0.3}, layout_from_rows(Boundary::open, "1101/1101/1101/0001"));
  EXPECT_EQ(pooled_curve(measure(settings, 10, 2)).energies.size(), 7U);
}

TEST(NoBarrier, EndsWithALatticeThatHasDecayed) {
  for (const Parameters& model : {Parameters{2, 12, 0.5, 8}, Parameters{3, 12, 3, -0.1}}) {
    EXPECT_TRUE(measure(settings_of(model), 0, 1)[0].decayed) << model.q;
  }
}

}  // namespace
}  // namespace pottsnuc::free_energy
