#pragma once

#include "campaign/requests.hpp"

namespace pottsnuc {

/// One point for each count of replicas.
inline Campaign campaign_with(const std::vector<std::int64_t>& replicas) {
  Plan plan;
  for (const std::int64_t count : replicas) {
    Point& point = plan.points.emplace_back();
    point.settings.model.field = static_cast<double>(plan.points.size());
    point.replicas = count;
  }
  Campaign campaign;
  extend(campaign, plan);
  return campaign;
}

inline Unfinished survived(std::int64_t sweeps, double seconds = 0) {
  Unfinished run;
  run.sweeps = sweeps;
  run.seconds = seconds;
  return run;
}

}  // namespace pottsnuc
