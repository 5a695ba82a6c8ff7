#include "parallel/world.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdio>
#include <cstdlib>
#include <map>
#include <set>
#include <utility>

namespace pottsnuc {
namespace {

/// A short time limit must not cut off the ordinary start of MPI.
constexpr double kShortestStartSeconds = 20;
/// How many heartbeat timeouts a worker waits for the master. It is long because the job then ends.
constexpr double kLostMasterTimeouts = 20;
/// How many heartbeat timeouts MPI_Finalize may take.
constexpr double kHungFinalizeTimeouts = 4;

void print_to_stderr(std::string_view text) {
  std::fputs(fmt::format("{}\n", text).c_str(), stderr);
}

}  // namespace

World::World(const WorldSettings& settings) : time_limit_(settings.time_limit) {
  if (settings.start_mpi) {
    communication_thread_ =
        std::thread(run_communication_thread, std::ref(mailbox_), settings.heartbeat_timeout);
    const double seconds = std::max(time_limit_, kShortestStartSeconds);
    if (!wait_until(seconds, [&] { return mailbox_.job_info.has_value(); })) {
      print_to_stderr(fmt::format(
          "error: the ranks have not all started after {:.0f} s, and the time limit has passed. "
          "Nothing was written; start the job again.",
          seconds));
      std::_Exit(1);
    }
    job_info_ = *mailbox_.job_info;
  } else {
    job_info_.nodes = {local_memory()};
    job_info_.hosts = {job_info_.nodes.front().host};
    job_info_.heartbeat_timeout = std::numeric_limits<double>::infinity();
    mailbox_.heard.resize(1);
  }
  silences_.resize(job_info_.hosts.size());
}

World::~World() {
  if (communication_thread_.joinable()) abort_job(1);
}

std::string World::name_of(const std::vector<int>& ranks) const {
  std::map<std::string, std::vector<int>> by_host;
  for (const int rank : ranks) {
    by_host[job_info_.hosts[static_cast<std::size_t>(rank)]].push_back(rank);
  }
  std::vector<std::string> parts;
  for (const auto& [host, on_host] : by_host) {
    parts.push_back(fmt::format("rank{} {} on {}", on_host.size() > 1 ? "s" : "",
                                fmt::join(on_host, ", "), host));
  }
  return fmt::format("{}", fmt::join(parts, " and "));
}

void World::send(int to, Bytes bytes) { enqueue({to, MessageKind::work, std::move(bytes)}); }

std::optional<Message> World::receive(double seconds) {
  std::unique_lock held(mailbox_.mutex);
  mailbox_.incoming_ready.wait_for(held, std::chrono::duration<double>(seconds),
                                   [&] { return woken_ || !mailbox_.in.empty(); });
  woken_ = false;
  if (mailbox_.in.empty()) return std::nullopt;
  Message message = std::move(mailbox_.in.front());
  mailbox_.in.pop_front();
  return message;
}

void World::wake() {
  const std::lock_guard held(mailbox_.mutex);
  woken_ = true;
  mailbox_.incoming_ready.notify_all();
}

double World::heartbeat_timeout() const {
  return seconds_left() < job_info_.heartbeat_timeout ? job_info_.heartbeat_timeout / 2
                                                      : job_info_.heartbeat_timeout;
}

const std::vector<double>& World::update_silences() {
  const auto now = Clock::now();
  const double passed =
      std::min(seconds_between(std::exchange(silences_updated_, now), now), heartbeat_interval());
  const std::lock_guard held(mailbox_.mutex);
  for (std::size_t rank = 0; rank < silences_.size(); ++rank) {
    silences_[rank] = mailbox_.heard[rank] ? 0 : silences_[rank] + passed;
    mailbox_.heard[rank] = false;
  }
  return silences_;
}

std::optional<Bytes> World::receive_from_master() {
  for (;;) {
    if (auto message = receive(heartbeat_interval())) {
      if (message->kind == MessageKind::finalize) return std::nullopt;
      return std::move(message->bytes);
    }
    // A worker on another node cannot tell a dead master from its own lost connection, which must
    // not end the job for the others. So before the time limit only the master's node decides.
    const double silence = update_silences().front();
    if ((job_info_.on_masters_node &&
         silence >= kLostMasterTimeouts * job_info_.heartbeat_timeout) ||
        (seconds_left() < 0 && silence >= job_info_.heartbeat_timeout)) {
      fail(fmt::format(
          "the master, {}, has been silent for {:.1f} s, so the job ends. The saved results are "
          "intact; run the same command again.",
          name_of({0}), silence));
    }
  }
}

std::vector<int> World::shut_down_workers() {
  std::set<int> awaited;
  for (int rank = 1; rank < size(); ++rank) {
    enqueue({rank, MessageKind::shutdown});
    awaited.insert(rank);
  }
  for (auto checked = Clock::time_point{}; !awaited.empty();) {
    const double interval = std::min(0.1, heartbeat_interval());
    const auto message = receive(interval);
    if (message && message->kind == MessageKind::shutdown) awaited.erase(message->rank);
    if (awaited.empty() || seconds_between(checked, Clock::now()) < interval) continue;
    checked = Clock::now();
    update_silences();
    const auto is_silent = [&](int rank) {
      return silences_[static_cast<std::size_t>(rank)] >= heartbeat_timeout();
    };
    if (std::all_of(awaited.begin(), awaited.end(), is_silent)) {
      return {awaited.begin(), awaited.end()};
    }
  }
  // The communication thread ends once its queue is empty, so it must get all of these at once.
  const std::lock_guard held(mailbox_.mutex);
  for (int rank = 1; rank < size(); ++rank) mailbox_.out.push_back({rank, MessageKind::finalize});
  mailbox_.outgoing_ready.notify_all();
  return {};
}

void World::finalize(int status) {
  if (!communication_thread_.joinable()) return;
  // The master times out first, so that the launcher reports its exit status.
  const double seconds =
      kHungFinalizeTimeouts * std::max(1.0, heartbeat_timeout()) * (rank() == 0 ? 1 : 2);
  if (!wait_until(seconds, [&] { return mailbox_.mpi_has_ended; })) {
    print_to_stderr(fmt::format(
        "warning: MPI has not ended after {:.0f} s, so rank {} exits anyway. Nothing is lost.",
        seconds, rank()));
    std::_Exit(status);
  }
  communication_thread_.join();
}

void World::abort_job(int status) {
  std::fflush(nullptr);
  if (communication_thread_.joinable()) {
    {
      const std::lock_guard held(mailbox_.mutex);
      mailbox_.abort_status = status;
      mailbox_.outgoing_ready.notify_all();
    }
    // A launcher also ends the job when a rank just exits, which helps if MPI hangs.
    wait_until(2, [&] { return mailbox_.mpi_has_ended; });
  }
  std::_Exit(status);
}

void World::fail(const std::string& reason) {
  print_to_stderr(fmt::format("error: rank {}: {}", rank(), reason));
  abort_job(1);
}

void World::enqueue(Message message) {
  {
    const std::lock_guard held(mailbox_.mutex);
    mailbox_.out.push_back(std::move(message));
  }
  mailbox_.outgoing_ready.notify_all();
}

bool World::wait_until(double seconds, const std::function<bool()>& condition) {
  constexpr std::chrono::duration<double> kStep{0.1};
  std::unique_lock held(mailbox_.mutex);
  for (int steps = 0; steps * kStep.count() < seconds; ++steps) {
    if (mailbox_.incoming_ready.wait_for(held, kStep, condition)) return true;
  }
  return false;
}

double World::seconds_left() const { return time_limit_ - seconds_between(began_, Clock::now()); }

}  // namespace pottsnuc
