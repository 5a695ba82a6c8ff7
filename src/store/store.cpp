#include "store/store.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <random>

#include "points/input_error.hpp"
#include "store/additions.hpp"
#include "store/reading.hpp"

namespace pottsnuc {
namespace {

namespace fs = std::filesystem;

/// Publishing takes at most one part in so many of the time, which keeps its total cost linear.
constexpr double kPublishRarity = 400;
constexpr std::uint64_t kJournalAllowance = std::uint64_t{1} << 30U;
constexpr double kSlowBytesPerSecond = 50e6;

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

std::uint64_t random_bits() {
  std::random_device device;
  return std::uniform_int_distribution<std::uint64_t>()(device);
}

Campaign read_campaign(const Path& path, const Notify& notify) {
  return read_with_journal(follow_links(path), notify).campaign;
}

void name_additions_left_behind(const Path& input, const Path& output, const Notify& notify) {
  constexpr std::size_t kMostNamed = 10;
  std::vector<std::string> additions;
  try {
    additions = list_additions(input, output);
  } catch (const hdf5::Error& error) {  // the output is whole, so this is no reason to fail
    additions = {fmt::format("whatever it may be ({})", error.what())};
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

std::optional<Campaign> Store::load() {
  if (is_there(path_)) {
    StoredCampaign stored = read_with_journal(path_, notify_);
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

bool Store::has_journal() const { return is_there(journal_path(path_)); }

void Store::publish(const Campaign& campaign) {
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
    write_draft(draft, campaign, revision);
  } catch (const std::exception&) {
    fs::remove(draft, cause);
    throw;
  }
  lock_.verify();  // if it fails, the draft may be the other job's
  published_size_ = fs::file_size(draft);
  fs::rename(draft, path_, cause);
  if (cause) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw std::system_error(cause,
                            fmt::format("cannot replace {} by {}", path_.string(), draft.string()));
  }
  sync_folder_of(path_);  // the journal may go only once the new name is safe
  revision_ = revision.current;
  journal_.reset();
  fs::remove(journal_path(path_));
  publish_seconds_ = seconds_since(began);
  published_ = Clock::now();
}

void Store::write_draft(const Path& draft, const Campaign& campaign, Revision revision) const {
  PosixFile file = create_like(draft, path_);
  write_campaign_file(draft, campaign, revision, path_, notify_);
  copy_access(path_, file);  // again, since writing can take minutes
  if (groups_differ(path_, draft)) {
    notify_(
        fmt::format("{} cannot stay in its group, since you are no member of it", path_.string()));
  }
  file.sync();
  file.close();
}

void Store::append(const Update& update) {
  if (!journal_) {
    lock_.verify();
    journal_.emplace(journal_path(path_), revision_, path_);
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
