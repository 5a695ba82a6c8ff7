#include "store/journal.hpp"

#include <gtest/gtest.h>

#include <random>
#include <sstream>

#include "campaign/support.hpp"

namespace pottsnuc {
namespace {

constexpr std::int64_t kRecords = 12;
constexpr std::uint64_t kRevision = 77;

/// Record n finishes replica n. `ends` has the length of the journal after each record.
struct SampleJournal {
  std::string bytes;
  std::vector<std::size_t> ends;

  explicit SampleJournal(std::mt19937& random) {
    add(encode(kRevision, kFormatVersion));
    for (std::int64_t replica = 0; replica < kRecords; ++replica) {
      Update update;
      update.first_replica = replica;
      update.finished.push_back({.time = replica + 1, .sweeps = replica + 1});
      update.current = survived(3);
      update.current->state.resize(random() % 50);
      for (std::uint8_t& byte : update.current->state) byte = static_cast<std::uint8_t>(random());
      add(encode(update, std::optional<Decision>()));
    }
  }

  void add(const Bytes& payload) {
    const Bytes record = journal_record(payload);
    bytes.append(record.begin(), record.end());
    ends.push_back(bytes.size());
  }
};

std::int64_t finished_after_replay(const std::string& bytes) {
  Campaign campaign = campaign_with({kRecords + 1});
  std::istringstream in(bytes);
  JournalReader reader(in);
  if (reader.revision() == kRevision) reader.replay(campaign, "");
  return campaign.finished();
}

TEST(Journal, CutAnywhereKeepsExactlyItsWholeRecords) {
  std::mt19937 random(1);
  const SampleJournal journal(random);
  for (std::size_t length = 0; length <= journal.bytes.size(); ++length) {
    const auto whole = std::count_if(journal.ends.begin() + 1, journal.ends.end(),
                                     [&](std::size_t end) { return end <= length; });
    ASSERT_EQ(finished_after_replay(journal.bytes.substr(0, length)), whole) << length;
  }
}

TEST(Journal, IgnoresZerosOrNoiseAfterItsLastRecord) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 100; ++trial) {
    std::string tail(random() % 300, '\0');
    for (char& byte : tail) byte = trial % 2 == 0 ? '\0' : static_cast<char>(random());
    ASSERT_EQ(finished_after_replay(SampleJournal(random).bytes + tail), kRecords);
  }
}

TEST(Journal, WithAnyBitFlippedIsRefusedUnlessThatIsInItsLastRecord) {
  std::mt19937 random(3);
  const SampleJournal journal(random);
  for (std::size_t offset = 0; offset < journal.bytes.size(); ++offset) {
    std::string damaged = journal.bytes;
    damaged[offset] = static_cast<char>(damaged[offset] ^ (1 << (random() % 8)));
    if (offset < journal.ends[kRecords - 1]) {
      ASSERT_THROW(finished_after_replay(damaged), DecodeError) << offset;
    } else {
      ASSERT_EQ(finished_after_replay(damaged), kRecords - 1) << offset;
    }
  }
}

TEST(Journal, RefusesWholeRecordsThatDoNotFitTheCampaign) {
  std::mt19937 random(4);
  const auto with = [&](std::int64_t point, std::int64_t replica) {
    Update update;
    update.point = point;
    update.first_replica = replica;
    update.finished.push_back({.sweeps = 1});
    SampleJournal journal(random);
    journal.add(encode(update, std::optional<Decision>()));
    return journal.bytes;
  };
  EXPECT_EQ(finished_after_replay(with(0, kRecords)), kRecords + 1);
  EXPECT_THROW(finished_after_replay(with(0, 3)), DecodeError);
  EXPECT_THROW(finished_after_replay(with(0, kRecords + 1)), DecodeError);
  EXPECT_THROW(finished_after_replay(with(0, -1)), DecodeError);
  EXPECT_THROW(finished_after_replay(with(1, 0)), DecodeError);
  EXPECT_THROW(finished_after_replay("Dear diary,"), DecodeError);
}

}  // namespace
}  // namespace pottsnuc
