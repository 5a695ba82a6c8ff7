// The journals of formats 1 to 3. They hold no decisions, since their releases made those again on
// replay. The method and the number of runs are therefore inferred from the runs that follow.

#include <algorithm>
#include <map>

#include "campaign/streams.hpp"
#include "campaign/wanted_runs.hpp"
#include "sampling/packed_lattice.hpp"
#include "store/migration/encodings.hpp"
#include "store/migration/migration.hpp"

namespace pottsnuc {
namespace {

bool is_direct_checkpoint(ByteView state, const RunSettings& settings) {
  try {
    std::uint8_t version = 0;
    std::int64_t sweep = 0;
    Bytes lattice;
    Decoder{state}(version, sweep, lattice);
    unpack_lattice(lattice, settings.model, settings.layout);
    return true;
  } catch (const DecodeError&) {
    return false;
  }
}

/// The method of an update that followed a probe, or "" if the update does not show it.
std::string method_shown_by(const Update& update, const RunSettings& settings) {
  if (!update.finished.empty()) {
    return migration::method_of_run(update.finished.front(), update.extras.empty()
                                                                 ? ByteView{}
                                                                 : update.extras[0].extras.result);
  }
  return update.current && is_direct_checkpoint(update.current->state, settings) ? "direct" : "";
}

void replay_update(Update update, Campaign& campaign) {
  PointRecord& record = campaign.at(update.point);
  const std::string method = record.settings().method;
  if (method != "direct") update.current.reset();  // Estimates start again.
  if (update.current) update.current->state = migration::direct_checkpoint(update.current->state);
  for (ReplicaExtras& entry : update.extras) {
    entry.extras.state = migration::direct_checkpoint(entry.extras.state);
    entry.extras.result = migration::present_result(method, entry.extras.result);
  }
  const std::int64_t end = update.next_replica() + (update.current ? 1 : 0);
  if (record.point().precision > 0 && end > record.point().replicas) record.apply({method, end});
  campaign.replay(std::move(update), std::nullopt, {});
}

}  // namespace

Migration Migration::of_journal(Decoder& opening) {
  std::uint64_t format = 1;  // whose first record ends here
  if (!opening.empty()) opening.finish(format);
  if (format > kFormatVersion) throw DecodeError("a newer pottsnuc wrote it");
  return Migration(format);
}

void Migration::replay(const std::function<std::optional<Bytes>()>& next_record, Campaign& campaign,
                       const std::string& release) const {
  // For each point whose probe has ended, the updates that do not yet show which method it chose.
  // If none ever does, they hold nothing that could be continued, and the probe runs again.
  std::map<std::int64_t, std::vector<Update>> waiting;
  while (const auto payload = next_record()) {
    Update update = migration::decode_update(*payload, format_);
    const std::int64_t point = update.point;
    PointRecord& record = campaign.at(point);
    if (!record.awaits_choice()) {
      replay_update(std::move(update), campaign);
    } else if (!waiting.contains(point)) {
      if (!update.finished.empty()) waiting[point];
    } else {
      const std::string method = method_shown_by(update, record.settings());
      waiting[point].push_back(std::move(update));
      if (method.empty()) continue;
      // A chooser had the name of the kernel's stream, as direct runs and forward flux did.
      const std::string stream = method == "ensemble" ? "ensemble-1" : record.streams().at(0).name;
      record.apply({method, record.point().replicas});
      enter_stream(record, 0, {stream, release});
      for (Update& earlier : waiting[point]) replay_update(std::move(earlier), campaign);
    }
  }
  for (PointRecord& record : campaign.points) add_runs_for_precision(record);
}

}  // namespace pottsnuc
