#pragma once

#include <chrono>
#include <optional>

#include "store/campaign_file.hpp"
#include "store/journal.hpp"
#include "store/output_lock.hpp"

namespace pottsnuc {

/// Call it before starting MPI. A parallel HDF5 library that starts later ties its clean-up to
/// MPI_Finalize, where it runs on the wrong thread and crashes after a failed write.
void initialize_hdf5();

/// Reads the HDF5 file and applies its journal. It takes no lock, and is safe while a job runs.
/// Throws InputError if either is damaged or they do not belong together.
Campaign read_campaign(const Path& path, const Notify& notify = notify_nobody,
                       ReadRecordings recordings = ReadRecordings::all);

/// Warns of what a user has added to `input` that the campaign file `output` does not have.
void name_additions_left_behind(const Path& input, const Path& output, const Notify& notify);

/// The one writer of a campaign.
///
/// A kill during an HDF5 write can ruin the file, so the file is never changed in place. Results
/// are appended to the journal at once, and from time to time the whole campaign is published: it
/// is written to a new file, FILE.h5.draft, which is checked and then renamed over the old one.
class Store {
 public:
  explicit Store(const Path& path, Notify notify = notify_nobody);

  /// The stored campaign, if there is one.
  std::optional<Campaign> load(ReadRecordings recordings = ReadRecordings::if_few);
  /// Whether a job that was killed has left a journal, which the next publish() replaces.
  [[nodiscard]] bool has_journal() const;

  /// Rewrites the HDF5 file atomically, and so makes the journal obsolete. Throws InputError if the
  /// user has write-protected the file, or has added something that cannot be copied. After that
  /// error or DeadlinePassed, the file and the journal are unchanged.
  void publish(const Campaign& campaign, WriteDeadline deadline = {});
  void append(const JournalEntry& entry);
  /// Makes the journal survive a power cut.
  void sync();
  /// Call often: syncs and publishes when that is due.
  void maintain(const Campaign& campaign, double checkpoint_seconds);
  /// A cautious estimate of how long publish() would take now.
  [[nodiscard]] double seconds_to_publish() const;

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] std::uint64_t journal_size() const { return journal_ ? journal_->size() : 0; }

  void write_draft(const Path& draft, const Campaign& campaign, Revision revision,
                   WriteDeadline deadline) const;

  Path path_;
  Notify notify_;
  OutputLock lock_;
  std::uint64_t revision_ = 0;
  std::optional<JournalWriter> journal_;
  Clock::time_point published_ = Clock::now();
  Clock::time_point synced_ = Clock::now();
  double publish_seconds_ = 0;
  std::uint64_t published_size_ = 0;
  std::int64_t journal_datasets_ = 0;  ///< the recordings since the last publish()
};

/// 64 bits from the system's source of randomness.
std::uint64_t random_bits();

}  // namespace pottsnuc
