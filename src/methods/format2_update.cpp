#include "methods/format2_update.hpp"

#include "methods/auto/choice.hpp"
#include "methods/ffs/ffs_estimate.hpp"
#include "methods/growth/growth_estimate.hpp"

namespace pottsnuc {
namespace {

struct Format2Extras {
  std::int64_t replica = 0;
  Extras extras;

  void serialize(Decoder& archive) {
    std::optional<FfsEstimate> ffs;
    std::optional<GrowthEstimate> growth;
    std::optional<ProbeResult> probe;
    archive(replica, extras.trace, extras.snapshot, extras.state, ffs);
    if (archive.format() == 2) archive(extras.trace.like_bonds, growth, probe);
    if (ffs) extras.result = encode(*ffs);
    if (growth) extras.result = encode(*growth);
    if (probe) extras.result = encode(*probe);
  }
};

}  // namespace

Update decode_format2_update(ByteView record, std::uint64_t format) {
  Update update;
  std::vector<Format2Extras> entries;
  Decoder(record, format)
      .finish(update.point, update.first_replica, update.finished, entries, update.current);
  for (Format2Extras& entry : entries) {
    update.extras.push_back({entry.replica, std::move(entry.extras)});
  }
  return update;
}

}  // namespace pottsnuc
