#pragma once

#include <atomic>
#include <functional>
#include <limits>

#include "parallel/world.hpp"
#include "store/store.hpp"

namespace pottsnuc {

struct JobSettings {
  double checkpoint_seconds = 300;
  /// The time from now by which the results must be in the HDF5 file.
  double seconds_left = std::numeric_limits<double>::infinity();
  bool free_master = false;  ///< the master's own rank makes no runs while other workers answer
};

enum class Ending : std::uint8_t { complete, signal, time_limit, failure };

struct JobResult {
  Ending ending = Ending::complete;
  std::string failure;  ///< the message, if a run has failed
};

struct JobObserver {
  std::function<void()> tick;  ///< called a few times a second
  std::function<void(const std::string&)> warn;
};

/// Works on the campaign until it is complete or the job must stop. When it returns, all results
/// are in the journal, and the caller must write them to the HDF5 file with Store::publish().
/// Throws if the store fails. In both cases the workers that still answer are idle afterwards.
JobResult run_master(World& world, Campaign& campaign, Store& store, const JobSettings& settings,
                     const std::atomic<bool>& stop, const JobObserver& observer);

}  // namespace pottsnuc
