#include "store/store.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <fstream>
#include <random>

#include "campaign/input_error.hpp"

namespace pottsnuc {
namespace {

namespace fs = std::filesystem;

/// Publishing takes at most one part in so many of the time, which keeps its total cost linear.
constexpr double kPublishRarity = 400;
constexpr std::uint64_t kJournalAllowance = std::uint64_t{1} << 30U;
constexpr double kSlowBytesPerSecond = 50e6;

Path journal_path(const Path& campaign) { return beside(campaign, ".journal"); }

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Empty if the journal belongs to another file.
std::optional<StoredCampaign> try_reading(const Path& path) {
  // In this order a job that publishes in between leaves the journal older than the file.
  std::ifstream in(journal_path(path), std::ios::binary);
  const int open_error = in.is_open() ? 0 : errno;
  StoredCampaign stored = read_campaign_file(path);
  if (open_error == ENOENT) return stored;
  if (open_error != 0) {
    throw InputError(
        fmt::format("cannot read {}: {}. It holds the latest results; make it readable.",
                    journal_path(path).string(), std::generic_category().message(open_error)));
  }
  try {
    JournalReader journal(in);
    const auto revision = journal.revision();
    if (revision == stored.revision.current) {
      journal.replay(stored.campaign);
    } else if (revision && revision != stored.revision.previous) {
      return std::nullopt;
    }
    return stored;
  } catch (const DecodeError& error) {
    throw InputError(fmt::format(
        "{} is damaged ({}). It is left as it is. Move it away to go on from {} alone: the work "
        "that it holds is then done again, with the same results.",
        journal_path(path).string(), error.what(), path.string()));
  }
}

StoredCampaign read_with_journal(const Path& path) {
  // A running job may publish twice during one attempt.
  for (int attempt = 0; attempt < 3; ++attempt) {
    if (auto stored = try_reading(path)) return std::move(*stored);
  }
  throw InputError(fmt::format(
      "{} does not belong to {}. Put back the file that it was written for, or move the journal "
      "away.",
      journal_path(path).string(), path.string()));
}

}  // namespace

std::uint64_t random_bits() {
  std::random_device device;
  return std::uniform_int_distribution<std::uint64_t>()(device);
}

Campaign read_campaign(const Path& path) { return read_with_journal(follow_links(path)).campaign; }

Store::Store(const Path& path) : path_(follow_links(path)), lock_(path_) {}

std::optional<Campaign> Store::load() {
  if (fs::exists(path_)) {
    StoredCampaign stored = read_with_journal(path_);
    revision_ = stored.revision.current;
    return std::move(stored.campaign);
  }
  if (has_journal()) {
    throw InputError(
        fmt::format("{} holds results, but {} is gone. Put that file back, or delete the journal "
                    "to start anew.",
                    journal_path(path_).string(), path_.string()));
  }
  return std::nullopt;
}

bool Store::has_journal() const { return fs::exists(journal_path(path_)); }

void Store::publish(const Campaign& campaign) {
  const auto began = Clock::now();
  const Revision revision{.current = random_bits(), .previous = revision_};
  const Path draft = beside(path_, ".draft");
  lock_.verify();
  try {
    fs::remove(draft);
    write_campaign_file(draft, campaign, revision, path_);
    PosixFile written(draft, O_WRONLY);
    written.sync();
    written.close();
    std::error_code unsupported;
    if (fs::exists(path_)) fs::permissions(draft, fs::status(path_).permissions(), unsupported);
  } catch (const std::exception&) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw;
  }
  lock_.verify();
  published_size_ = fs::file_size(draft);
  fs::rename(draft, path_);
  sync_folder_of(path_);  // the journal may go only once the new name is safe
  revision_ = revision.current;
  journal_.reset();
  fs::remove(journal_path(path_));
  publish_seconds_ = seconds_since(began);
  published_ = Clock::now();
}

void Store::append(const Update& update) {
  if (!journal_) {
    lock_.verify();
    journal_.emplace(journal_path(path_), revision_);
  }
  journal_->append(update);
}

void Store::sync() {
  if (journal_) journal_->sync();
  synced_ = Clock::now();
}

void Store::maintain(const Campaign& campaign, double checkpoint_seconds) {
  lock_.verify();
  if (seconds_since(synced_) > checkpoint_seconds / 10) sync();
  const bool old =
      seconds_since(published_) > std::max(checkpoint_seconds, kPublishRarity * publish_seconds_);
  const bool outgrown = journal_size() > 4 * published_size_ + kJournalAllowance;
  if (journal_ && (old || outgrown)) publish(campaign);
}

double Store::seconds_to_publish() const {
  return 2 * publish_seconds_ + static_cast<double>(journal_size()) / kSlowBytesPerSecond;
}

}  // namespace pottsnuc
