#pragma once

#include <atomic>
#include <functional>
#include <limits>

#include "parallel/world.hpp"
#include "store/store.hpp"

namespace pottsnuc {

struct JobSettings {
  double checkpoint_seconds = 300;
  /// From now until the process should have ended.
  double seconds_left = std::numeric_limits<double>::infinity();
  bool free_master = false;
};

enum class Ending : std::uint8_t { complete, signal, time_limit, failure };

struct JobResult {
  Ending ending = Ending::complete;
  std::string failure;  ///< of a run
};

struct JobObserver {
  std::function<void()> tick;  ///< a few times a second
  std::function<void(const std::string&)> warn;
};

/// Works on the campaign until it is complete or the job must stop. All news is in the journal when
/// it returns, and it is for the caller to publish. Throws if the store fails. Either way the
/// workers that still answer are idle afterwards.
JobResult run_master(World& world, Campaign& campaign, Store& store, const JobSettings& settings,
                     const std::atomic<bool>& stop, const JobObserver& observer);

}  // namespace pottsnuc
