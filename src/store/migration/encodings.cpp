#include "store/migration/encodings.hpp"

#include "methods/committor/committor_sampler.hpp"
#include "methods/direct/trace_recorder.hpp"
#include "methods/ensemble/ensemble_estimate.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/free_energy/curve.hpp"
#include "methods/growth/growth_estimate.hpp"

namespace pottsnuc::migration {
namespace {

/// Copies `count` bytes, which need no interpretation.
void copy_bytes(Decoder& from, std::size_t count, Bytes& to) {
  for (; count > 0; --count) from(to.emplace_back());
}

/// Formats 1 and 2 have results inside a record, without their length.
template <std::size_t kBytes>
struct FixedResult {
  Bytes bytes;
  void serialize(Decoder& archive) { copy_bytes(archive, kBytes, bytes); }
};

struct EarlierFfsResult {
  Bytes bytes;

  void serialize(Decoder& archive) {
    constexpr std::size_t kScalarBytes = 5 * 8 + 4;
    copy_bytes(archive, kScalarBytes, bytes);
    std::vector<FfsStage> stages;
    std::vector<CriticalDroplet> droplets;
    archive(stages, droplets);
    Encoder{bytes}(stages, droplets);
  }
};

Extras decode_extras(Decoder& archive, std::uint64_t format) {
  Extras extras;
  Trace trace;
  Bytes snapshot;
  archive(trace.sweeps, trace.counts, snapshot, extras.state);
  if (format == 3) {
    archive(trace.like_bonds, extras.result);
  } else {
    std::optional<EarlierFfsResult> ffs;
    std::optional<FixedResult<5 * 8 + 2>> growth;
    std::optional<FixedResult<7 * 8>> probe;
    archive(ffs);
    if (format == 2) archive(trace.like_bonds, growth, probe);
    if (ffs) extras.result = ffs->bytes;
    if (growth) extras.result = growth->bytes;
  }
  if (!trace.sweeps.empty()) extras.set_recording(DirectSettings::kTrace, encode(trace));
  extras.set_recording(DirectSettings::kSnapshot, std::move(snapshot));
  return extras;
}

template <class Result>
Bytes with_new_members(ByteView earlier) {
  Result result;
  Decoder(earlier, Decoder::AtEnd::keep_value).finish(result);
  return encode(result);
}

}  // namespace

Bytes direct_checkpoint(ByteView earlier) {
  if (earlier.empty()) return {};
  Decoder from(earlier);
  // A checkpoint has its own version, because files carried it unread into later formats.
  std::uint8_t version = 0;
  std::int64_t sweep = 0;
  Bytes lattice;
  from(version, sweep, lattice);
  if (version < 1 || version > 3) throw DecodeError("a checkpoint has an unknown version");
  Bytes run = encode(sweep, lattice);
  copy_bytes(from, 2 * 8 + 1, run);  // the two times, and whether there is a trace
  if (run.back() != 0) {
    Trace even;
    Trace changes;
    Bytes counters;
    from(even.sweeps, even.counts, changes.sweeps, changes.counts);
    copy_bytes(from, 4 * 8 + 1, counters);
    if (version >= 2) from(even.like_bonds, changes.like_bonds);
    Encoder{run}(even, changes);
    run.insert(run.end(), counters.begin(), counters.end());
  }
  bool wants_snapshot = false;  // The settings now say this.
  from(wants_snapshot);
  while (!from.empty()) from(run.emplace_back());
  const bool is_continuation = false;
  return encode(is_continuation, run);
}

Update decode_update(ByteView record, std::uint64_t format) {
  Decoder from(record);
  Update update;
  std::uint64_t count = 0;
  from(update.point, update.first_replica, update.finished, count);
  for (; count > 0; --count) {
    ReplicaExtras& entry = update.extras.emplace_back();
    from(entry.replica);
    entry.extras = decode_extras(from, format);
  }
  from.finish(update.current);
  return update;
}

Bytes present_result(std::string_view method, ByteView earlier) {
  if (earlier.empty()) return {};
  if (method == "ffs") return with_new_members<FfsEstimate>(earlier);
  if (method == "ensemble") return with_new_members<EnsembleEstimate>(earlier);
  if (method == "growth") return with_new_members<GrowthEstimate>(earlier);
  if (method == "committor") return with_new_members<CommittorTrials>(earlier);
  if (method == "free-energy") return with_new_members<free_energy::Measurement>(earlier);
  return {earlier.begin(), earlier.end()};
}

std::string method_of_run(const Summary& run, ByteView earlier_result) {
  // A direct run's result is at most the number of a site.
  if (run.time > 0 && earlier_result.size() <= sizeof(std::int64_t)) return "direct";
  try {
    decode_as<EarlierFfsResult>(earlier_result);
    return "ffs";
  } catch (const DecodeError&) {
    return "ensemble";
  }
}

}  // namespace pottsnuc::migration
