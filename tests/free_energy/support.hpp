#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <vector>

#include "methods/free_energy/curve.hpp"
#include "methods/free_energy/free_energy_sampler.hpp"
#include "physics/exact_lattices.hpp"
#include "physics/statistics.hpp"

namespace pottsnuc::free_energy {

inline RunSettings settings_of(const Parameters& model,
                               Layout layout = {Boundary::periodic, {}, {}}) {
  RunSettings settings;
  settings.model = model;
  settings.layout = std::move(layout);
  return settings;
}

inline std::vector<Measurement> measure(const RunSettings& settings, std::int64_t largest_cluster,
                                        int replicas) {
  const auto sampler = make_free_energy_sampler(settings, largest_cluster);
  std::vector<Measurement> results(replicas);
  for (int replica = 0; replica < replicas; ++replica) {
    const Outcome outcome = run_to_end(*sampler, {run_key(kSeed, settings.model, replica)});
    decode(outcome.extras.result, results[replica]);
  }
  return results;
}

}  // namespace pottsnuc::free_energy
