#include "store/journal.hpp"

#include <algorithm>
#include <sstream>

#include "campaign/results.hpp"
#include "support.hpp"

namespace pottsnuc {
namespace {

Campaign small_campaign() {
  Campaign campaign;
  for (const char* const method : {"direct", "ffs"}) {
    Point point{.settings = {}, .replicas = 8};
    point.settings.model = {.q = 2, .size = 3, .field = 1};
    point.settings.method = method;
    campaign.points.emplace_back(point, std::vector<Origin>(1));
  }
  return campaign;
}

/// A fuzzer cannot guess checksums, so the input is a series of pieces, each with two bytes before
/// it: its length, and whether it becomes a whole record, a damaged one, or stays as it is.
std::string journal_from(ByteView input) {
  std::string journal;
  while (input.size() >= 2) {
    const ByteView piece = input.subspan(2, std::min<std::size_t>(input[0], input.size() - 2));
    const std::uint8_t kind = input[1];
    input = input.subspan(2 + piece.size());
    Bytes bytes = kind == 0xFF ? Bytes(piece.begin(), piece.end()) : journal_record(piece);
    if (kind >= 0xC0 && kind != 0xFF) bytes[(kind - 0xC0U) % bytes.size()] ^= 1U;
    journal.append(bytes.begin(), bytes.end());
  }
  return journal;
}

}  // namespace
}  // namespace pottsnuc

/// A journal is refused, or leaves a consistent campaign from which estimates can be made.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pottsnuc;
  std::istringstream stream(journal_from({data, size}));
  Campaign campaign = small_campaign();
  try {
    JournalReader(stream).replay(campaign, "");
  } catch (const DecodeError&) {
    return 0;
  }
  for (const PointRecord& record : campaign.points) {
    std::int64_t finished = 0;
    record.for_each_finished([&](std::int64_t replica, const Summary&) {
      require(!record.unfinished().contains(replica));
      ++finished;
    });
    require(finished == record.finished() && record.begun_end() <= record.point().replicas);
    estimate(record);
  }
  return 0;
}
