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
/// In units of the patience. The job dies with its master, so this is long.
constexpr double kSilenceOfALostMaster = 20;
constexpr double kSilenceOfAHungEnd = 4;

void say_directly(std::string_view text) { std::fputs(fmt::format("{}\n", text).c_str(), stderr); }

}  // namespace

World::World(const WorldSettings& settings) : time_limit_(settings.time_limit) {
  if (settings.start_mpi) {
    postman_ = std::thread(run_postman, std::ref(mailbox_), settings.patience);
    const double seconds = std::max(time_limit_, kShortestStartSeconds);
    if (!wait_awake(seconds, [&] { return mailbox_.roster.has_value(); })) {
      say_directly(fmt::format(
          "error: the ranks have not all started after {:.0f} s, and the time limit has passed. "
          "Nothing was written; start the job again.",
          seconds));
      std::_Exit(1);
    }
    roster_ = *mailbox_.roster;
  } else {
    roster_.nodes = {local_memory()};
    roster_.hosts = {roster_.nodes.front().host};
    roster_.patience = std::numeric_limits<double>::infinity();
    mailbox_.heard.resize(1);
  }
  silences_.resize(roster_.hosts.size());
}

World::~World() {
  if (postman_.joinable()) end_by_force(1);
}

std::string World::name_of(const std::vector<int>& ranks) const {
  std::map<std::string, std::vector<int>> by_host;
  for (const int rank : ranks)
    by_host[roster_.hosts[static_cast<std::size_t>(rank)]].push_back(rank);
  std::vector<std::string> parts;
  for (const auto& [host, its] : by_host) {
    parts.push_back(
        fmt::format("rank{} {} on {}", its.size() > 1 ? "s" : "", fmt::join(its, ", "), host));
  }
  return fmt::format("{}", fmt::join(parts, " and "));
}

void World::send(int to, Bytes bytes) { post({to, Topic::work, std::move(bytes)}); }

std::optional<Letter> World::receive(double seconds) {
  std::unique_lock held(mailbox_.mutex);
  mailbox_.for_program.wait_for(held, std::chrono::duration<double>(seconds),
                                [&] { return woken_ || !mailbox_.in.empty(); });
  woken_ = false;
  if (mailbox_.in.empty()) return std::nullopt;
  Letter letter = std::move(mailbox_.in.front());
  mailbox_.in.pop_front();
  return letter;
}

void World::wake() {
  const std::lock_guard held(mailbox_.mutex);
  woken_ = true;
  mailbox_.for_program.notify_all();
}

double World::patience() const {
  return seconds_left() < roster_.patience ? roster_.patience / 2 : roster_.patience;
}

const std::vector<double>& World::listen() {
  const auto now = Clock::now();
  const double passed =
      std::min(seconds_between(std::exchange(listened_, now), now), listening_interval());
  const std::lock_guard held(mailbox_.mutex);
  for (std::size_t rank = 0; rank < silences_.size(); ++rank) {
    silences_[rank] = mailbox_.heard[rank] ? 0 : silences_[rank] + passed;
    mailbox_.heard[rank] = false;
  }
  return silences_;
}

std::optional<Bytes> World::await_master() {
  for (;;) {
    if (auto letter = receive(listening_interval())) {
      if (letter->topic == Topic::release) return std::nullopt;
      return std::move(letter->bytes);
    }
    // From another node a cut cable looks the same, and must not cost the others their job.
    const double silence = listen().front();
    if ((roster_.on_masters_node && silence >= kSilenceOfALostMaster * roster_.patience) ||
        (seconds_left() < 0 && silence >= roster_.patience)) {
      abort(fmt::format(
          "the master, {}, has been silent for {:.1f} s, so the job ends. What it has saved is "
          "intact; run the same command again.",
          name_of({0}), silence));
    }
  }
}

std::vector<int> World::dismiss() {
  std::set<int> awaited;
  for (int rank = 1; rank < size(); ++rank) {
    post({rank, Topic::farewell});
    awaited.insert(rank);
  }
  for (auto looked = Clock::time_point{}; !awaited.empty();) {
    const double interval = std::min(0.1, listening_interval());
    const auto letter = receive(interval);
    if (letter && letter->topic == Topic::farewell) awaited.erase(letter->rank);
    if (awaited.empty() || seconds_between(looked, Clock::now()) < interval) continue;
    looked = Clock::now();
    listen();
    const auto is_silent = [&](int rank) {
      return silences_[static_cast<std::size_t>(rank)] >= patience();
    };
    if (std::all_of(awaited.begin(), awaited.end(), is_silent)) {
      return {awaited.begin(), awaited.end()};
    }
  }
  const std::lock_guard held(mailbox_.mutex);  // the postman must find them all at once
  for (int rank = 1; rank < size(); ++rank) mailbox_.out.push_back({rank, Topic::release});
  mailbox_.for_postman.notify_all();
  return {};
}

void World::leave(int status) {
  if (!postman_.joinable()) return;
  // The master goes first, since its status is the job's.
  const double seconds = kSilenceOfAHungEnd * std::max(1.0, patience()) * (rank() == 0 ? 1 : 2);
  if (!wait_awake(seconds, [&] { return mailbox_.mpi_has_ended; })) {
    say_directly(fmt::format(
        "warning: MPI has not ended after {:.0f} s, so rank {} leaves without it. Nothing is lost.",
        seconds, rank()));
    std::_Exit(status);
  }
  postman_.join();
}

void World::end_by_force(int status) {
  std::fflush(nullptr);
  if (postman_.joinable()) {
    {
      const std::lock_guard held(mailbox_.mutex);
      mailbox_.abort_status = status;
      mailbox_.for_postman.notify_all();
    }
    // A launcher also ends the job when a rank just exits, which helps if MPI hangs.
    wait_awake(2, [&] { return mailbox_.mpi_has_ended; });
  }
  std::_Exit(status);
}

void World::abort(const std::string& reason) {
  say_directly(fmt::format("error: rank {}: {}", rank(), reason));
  end_by_force(1);
}

void World::post(Letter letter) {
  {
    const std::lock_guard held(mailbox_.mutex);
    mailbox_.out.push_back(std::move(letter));
  }
  mailbox_.for_postman.notify_all();
}

bool World::wait_awake(double seconds, const std::function<bool()>& condition) {
  constexpr std::chrono::duration<double> kStep{0.1};
  std::unique_lock held(mailbox_.mutex);
  for (int steps = 0; steps * kStep.count() < seconds; ++steps) {
    if (mailbox_.for_program.wait_for(held, kStep, condition)) return true;
  }
  return false;
}

double World::seconds_left() const { return time_limit_ - seconds_between(began_, Clock::now()); }

}  // namespace pottsnuc
