#include "campaign/streams.hpp"

#include "methods/registry.hpp"

namespace pottsnuc {

std::string present_stream(const PointRecord& record) {
  return method_of(record.settings()).stream(record.settings());
}

void enter_stream(PointRecord& record, std::int64_t first, const EarlierStream& stream) {
  record.streams().set(first, Provenance::kNoEnd,
                       stream.name == present_stream(record) ? EarlierStream{} : stream);
}

void move_to_present_stream(PointRecord& record) {
  Provenance& streams = record.streams();
  if (streams.can_repeat_all()) return;
  const std::string then_present = std::string(EarlierStream::kThen) + present_stream(record);
  const std::int64_t end = record.begun_end();
  streams.set(end, Provenance::kNoEnd, {});
  for (std::int64_t replica = 0; replica < end; ++replica) {
    if (record.is_finished(replica) || streams.can_repeat(replica)) continue;
    EarlierStream stream;
    if (const auto run = record.unfinished().find(replica); run != record.unfinished().end()) {
      const EarlierStream& began = streams.at(replica);
      // A run that is reopened without its lattice must begin a new continuation.
      const bool continues = began.name.ends_with(then_present);
      if (continues && !run->second.state.empty()) continue;
      if (auto state = method_of(record.settings()).continue_on_new_stream(run->second)) {
        record.keep_state(replica, std::move(*state));
        stream = {continues ? began.name : began.name + then_present, began.release,
                  run->second.sweeps};
      } else {
        record.forget(replica);
      }
    }
    streams.set(replica, replica + 1, stream);
  }
}

}  // namespace pottsnuc
