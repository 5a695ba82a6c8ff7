#pragma once

#include <cstdint>
#include <memory>
#include <stdexcept>

#include "sampling/outcome.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// Which run to make.
struct RunRequest {
  StreamKey key;
  std::int64_t number = 0;  ///< of the replica under its seed; the first few may record more
  double precision = 0;     ///< for which a probe chooses the method; no other run depends on it
  bool is_trial = false;    ///< it serves only a probe, and may be shorter than a replica
};

/// Makes the runs of one point, one after another, in steps.
///
/// The outcome depends on the settings and the request alone: not on the steps' lengths, on a save
/// and restore in between, or on earlier runs.
class Sampler {
 public:
  virtual ~Sampler() = default;

  virtual void start(const RunRequest& request) = 0;
  /// Continues this run from a state that save() returned. Throws DecodeError on other bytes.
  virtual void restore(const RunRequest& request, ByteView state) = 0;
  /// Makes about `sweeps` sweeps, or fewer if that ends the run, and tells whether it has ended.
  virtual bool advance(std::int64_t sweeps) = 0;
  virtual Bytes save() = 0;

  /// All sweeps made for this run so far.
  [[nodiscard]] virtual std::int64_t sweeps() const = 0;
  /// The nucleation time of a direct run that has passed it; else kNever.
  [[nodiscard]] virtual std::int64_t nucleation_time() const { return kNever; }
  /// The cost of the run so far, in nominal nanoseconds: the time on a reference core,
  /// computed from operation counts. Decisions that depend on it are therefore the same on every
  /// machine.
  [[nodiscard]] virtual double work() const { return 0; }
  /// The result of a run that has ended. The caller fills in the seconds.
  virtual Outcome finish() = 0;
};

/// Thrown by a sampler that finds, while it runs, that it cannot treat its point. The message gives
/// the remedy.
class SamplingError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A whole run, for callers that need no checkpoints.
inline Outcome run_to_end(Sampler& sampler, const RunRequest& request) {
  sampler.start(request);
  while (!sampler.advance(std::int64_t{1} << 30U)) {
  }
  return sampler.finish();
}

}  // namespace pottsnuc
