#include "store/reading.hpp"

#include <fmt/format.h>

#include <chrono>
#include <fstream>
#include <thread>

#include "campaign/wanted_runs.hpp"
#include "store/journal.hpp"
#include "store/read_error.hpp"

namespace pottsnuc {
namespace {

constexpr int kReadAttempts = 6;
constexpr std::chrono::milliseconds kFirstPause{10};

/// Empty if the journal belongs to another file.
std::optional<StoredCampaign> try_reading(const Path& path) {
  // In this order a job that publishes in between leaves the journal older than the file.
  std::ifstream in(journal_path(path), std::ios::binary);
  const std::error_code open_error(in.is_open() ? 0 : errno, std::generic_category());
  StoredCampaign stored = read_campaign_file(path);
  if (open_error.value() == ENOENT || open_error.value() == ENAMETOOLONG) return stored;
  if (open_error) throw ReadError(journal_path(path), open_error);
  try {
    JournalReader journal(in);
    const auto revision = journal.revision();
    if (revision == stored.revision.current) {
      journal.replay(stored.campaign);
    } else if (revision && revision != stored.revision.previous) {
      return std::nullopt;
    }
    return stored;
  } catch (const std::system_error& error) {
    throw ReadError(journal_path(path), error.code());
  } catch (const DecodeError& error) {
    throw InputError(fmt::format(
        "{} is damaged ({}). It is left as it is. Move it away to go on from {} alone: the work "
        "that it holds is then done again, with the same results.",
        journal_path(path).string(), error.what(), path.string()));
  }
}

void remark_on_gaps(const Path& path, const StoredCampaign& stored, const Notify& notify) {
  for (const std::string& remark : stored.remarks) notify(path.string() + ": " + remark);
  if (const std::int64_t missing = count_missing(stored.campaign.points); missing > 0) {
    notify(fmt::format(
        "{}: traces or lattices of {} of its runs are absent. 'pottsnuc resume' makes them again.",
        path.string(), missing));
  }
}

}  // namespace

StoredCampaign read_with_journal(const Path& path, const Notify& notify) {
  // A running job may publish during an attempt, even twice.
  for (int attempt = 1; attempt <= kReadAttempts; ++attempt) {
    try {
      if (auto stored = try_reading(path)) {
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

}  // namespace pottsnuc
