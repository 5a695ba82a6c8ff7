#include "store/store.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>
#include <random>
#include <thread>

#include "campaign/streams.hpp"
#include "campaign/wanted_runs.hpp"
#include "points/input_error.hpp"
#include "store/additions.hpp"

namespace pottsnuc {
namespace {

namespace fs = std::filesystem;

/// The time between two rewrites of the HDF5 file is at least this many times the duration of one.
/// Their total cost then stays a fixed fraction of the job, however large the file grows.
constexpr double kPublishIntervalFactor = 400;
/// The journal may grow this much beyond four times the file before that forces a rewrite.
constexpr std::uint64_t kJournalAllowance = std::uint64_t{1} << 30U;
/// Cautious figures for predicting how long a rewrite takes. Writing a small dataset takes about
/// 100 µs on a recent processor.
constexpr double kSlowBytesPerSecond = 50e6;
constexpr double kSlowSecondsPerDataset = 300e-6;

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

constexpr int kReadAttempts = 6;
constexpr std::chrono::milliseconds kFirstPause{10};

Path journal_path(const Path& campaign) { return beside(campaign, ".journal"); }

/// Returns nothing if the journal belongs to another file.
std::optional<StoredCampaign> try_reading(const Path& path, ReadRecordings recordings) {
  // The journal is opened first. If a job replaces the HDF5 file in between, the journal is then
  // older than the file, which can be recognized and ignored.
  std::ifstream in(journal_path(path), std::ios::binary);
  const std::error_code open_error(in.is_open() ? 0 : errno, std::generic_category());
  StoredCampaign stored = read_campaign_file(path, recordings);
  if (open_error.value() == ENOENT || open_error.value() == ENAMETOOLONG) return stored;
  if (open_error) throw ReadError(journal_path(path), open_error);
  try {
    JournalReader journal(in);
    const auto revision = journal.revision();
    if (revision == stored.revision.current) {
      journal.replay(stored.campaign, stored.release);
    } else if (revision && revision != stored.revision.previous) {
      return std::nullopt;
    }
    return stored;
  } catch (const std::system_error& error) {
    throw ReadError(journal_path(path), error.code());
  } catch (const DecodeError& error) {
    throw InputError(fmt::format(
        "{} is damaged ({}). It is left as it is. Move it away to continue from {} alone: the work "
        "that it holds is then done again, with the same results.",
        journal_path(path).string(), error.what(), path.string()));
  }
}

void remark_on_gaps(const Path& path, const StoredCampaign& stored, const Notify& notify) {
  for (const std::string& remark : stored.remarks) notify(path.string() + ": " + remark);
  if (const std::int64_t missing = count_missing(stored.campaign.points); missing > 0) {
    notify(fmt::format(
        "{}: the recorded arrays of {} of its runs are absent. 'pottsnuc resume' makes them again.",
        path.string(), missing));
  }
}

/// Reads the HDF5 file at `path`, which is not a symbolic link, and applies its journal.
StoredCampaign read_with_journal(const Path& path, const Notify& notify,
                                 ReadRecordings recordings) {
  // A running job may replace the file during an attempt, even twice.
  for (int attempt = 1; attempt <= kReadAttempts; ++attempt) {
    try {
      if (auto stored = try_reading(path, recordings)) {
        for (PointRecord& record : stored->campaign.points) move_to_present_stream(record);
        remark_on_gaps(path, *stored, notify);
        return std::move(*stored);
      }
    } catch (const ReadError& error) {
      if (!error.is_stale() || attempt == kReadAttempts) throw;
    }
    std::this_thread::sleep_for(kFirstPause * attempt * attempt);
  }
  throw InputError(fmt::format(
      "{} does not belong to {}. Put back the file that it was written for, or move the journal "
      "away.",
      journal_path(path).string(), path.string()));
}

}  // namespace

void initialize_hdf5() { hdf5::initialize_library(); }

std::uint64_t random_bits() {
  std::random_device device;
  return std::uniform_int_distribution<std::uint64_t>()(device);
}

Campaign read_campaign(const Path& path, const Notify& notify, ReadRecordings recordings) {
  return read_with_journal(follow_links(path), notify, recordings).campaign;
}

void name_additions_left_behind(const Path& input, const Path& output, const Notify& notify) {
  constexpr std::size_t kMostNamed = 10;
  std::vector<std::string> additions;
  try {
    additions = list_additions(input, output);
  } catch (const hdf5::Error& error) {  // the output is complete, so this is only a warning
    additions = {fmt::format("objects that cannot be listed ({})", error.what())};
  }
  if (additions.empty()) return;
  if (const std::size_t count = additions.size(); count > kMostNamed + 1) {
    additions.resize(kMostNamed);
    additions.push_back(fmt::format("and {} more", count - kMostNamed));
  }
  notify(fmt::format("what was added to {} stays there, and is not in {}: {}", input.string(),
                     output.string(), fmt::join(additions, ", ")));
}

Store::Store(const Path& path, Notify notify)
    : path_(follow_links(path)), notify_(std::move(notify)), lock_(path_, notify_) {
  hdf5::require_compression();
}

std::optional<Campaign> Store::load(ReadRecordings recordings) {
  if (is_there(path_)) {
    StoredCampaign stored = read_with_journal(path_, notify_, recordings);
    revision_ = stored.revision.current;
    return std::move(stored.campaign);
  }
  if (has_journal()) {
    throw InputError(
        fmt::format("{} holds results, but {} is gone. Put that file back, or delete the journal "
                    "to start again.",
                    journal_path(path_).string(), path_.string()));
  }
  return std::nullopt;
}

bool Store::has_journal() const { return is_there(journal_path(path_)); }

void Store::publish(const Campaign& campaign, WriteDeadline deadline) {
  const auto began = Clock::now();
  const Revision revision{.current = random_bits(), .previous = revision_};
  const Path draft = beside(path_, ".draft");
  lock_.verify();
  require_replaceable(path_);
  require_removable(journal_path(path_));
  require_removable(draft);
  std::error_code cause;
  try {
    fs::remove(draft, cause);
    write_draft(draft, campaign, revision, deadline);
  } catch (const std::exception&) {
    fs::remove(draft, cause);
    throw;
  }
  lock_.verify();  // if this throws, the draft may be another job's, so it stays
  published_size_ = fs::file_size(draft);
  fs::rename(draft, path_, cause);
  if (cause) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw std::system_error(cause,
                            fmt::format("cannot replace {} by {}", path_.string(), draft.string()));
  }
  sync_folder_of(path_);  // the journal may be deleted only once the rename is on disk
  revision_ = revision.current;
  journal_.reset();
  journal_datasets_ = 0;
  fs::remove(journal_path(path_));
  publish_seconds_ = seconds_since(began);
  published_ = Clock::now();
}

void Store::write_draft(const Path& draft, const Campaign& campaign, Revision revision,
                        WriteDeadline deadline) const {
  PosixFile file = create_like(draft, path_);
  write_campaign_file(draft, campaign, revision, {path_, notify_, deadline});
  copy_access(path_, file);  // again, since writing can take minutes
  if (groups_differ(path_, draft)) {
    notify_(fmt::format("{} cannot stay in its group, since you are not a member of it",
                        path_.string()));
  }
  file.sync();
  file.close();
}

void Store::append(const JournalEntry& entry) {
  if (!journal_) {
    lock_.verify();
    journal_.emplace(journal_path(path_), revision_, path_);
  }
  journal_->append(entry);
  journal_datasets_ += entry.recordings;
}

void Store::sync() {
  if (journal_) journal_->sync();
  synced_ = Clock::now();
}

void Store::maintain(const Campaign& campaign, double checkpoint_seconds) {
  lock_.verify();
  if (seconds_since(synced_) > checkpoint_seconds / 10) sync();
  const bool old = seconds_since(published_) >
                   std::max(checkpoint_seconds, kPublishIntervalFactor * publish_seconds_);
  const bool outgrown = journal_size() > 4 * published_size_ + kJournalAllowance;
  if (journal_ && (old || outgrown)) publish(campaign);
}

double Store::seconds_to_publish() const {
  return 2 * publish_seconds_ + static_cast<double>(journal_size()) / kSlowBytesPerSecond +
         static_cast<double>(journal_datasets_) * kSlowSecondsPerDataset;
}

}  // namespace pottsnuc
