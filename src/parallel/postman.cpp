#include "parallel/postman.hpp"

#include <pthread.h>

#include <utility>

#include "parallel/messages.hpp"

namespace pottsnuc {
namespace {

/// It grows with the job, so that the master gets at most 2,000 pulses a second.
double usual_patience(int ranks) { return std::max(3.0, ranks * kPulsesInPatience / 2000); }

class Postman {
 public:
  Postman(Mailbox& mailbox, double patience) : mailbox_(mailbox), transport_(patience) {
    Roster roster = transport_.roster();
    if (roster.patience == 0) roster.patience = usual_patience(roster.size);
    is_master_ = roster.rank == 0;
    pulse_seconds_ = roster.patience / kPulsesInPatience;
    released_ = roster.size == 1;
    const std::lock_guard held(mailbox_.mutex);
    mailbox_.heard.resize(roster.hosts.size());
    mailbox_.roster = std::move(roster);
    mailbox_.for_program.notify_all();
  }

  void run() {
    for (bool moved = false; !released_ || transport_.is_sending();) {
      for (Letter& letter : collect(moved ? 0 : nap())) send(std::move(letter));
      if (!is_master_) pulse_if_due();
      Transport::News news = transport_.poll();
      moved = news.moved;
      // No echo comes during a long report, but its pieces leave only while the master takes them.
      if (!is_master_ && moved && transport_.is_sending()) news.heard.push_back(0);
      if (moved) deliver(std::move(news));
      if (moved && is_busy()) last_traffic_ = Clock::now();
    }
  }

 private:
  [[nodiscard]] bool is_busy() const {
    return transport_.is_sending() || transport_.is_receiving();
  }

  [[nodiscard]] double nap() const {
    const double longest = is_master_ ? kLongestMasterNap : kLongestWorkerNap;
    // Nothing urgent can come for a worker that owes a report, and its core is for the sweeps.
    if (owes_report_ && !is_busy()) return longest;
    return nap_seconds(seconds_between(last_traffic_, Clock::now()), longest);
  }

  std::vector<Letter> collect(double seconds) {
    std::unique_lock held(mailbox_.mutex);
    if (seconds > 0) {
      mailbox_.for_postman.wait_for(held, std::chrono::duration<double>(seconds),
                                    [&] { return !mailbox_.out.empty() || mailbox_.abort_status; });
    }
    if (const auto status = mailbox_.abort_status) {
      held.unlock();
      Transport::abort(*status);
    }
    return std::exchange(mailbox_.out, {});
  }

  void send(Letter letter) {
    // MPI cannot end with a letter unread, so a worker's farewell is its last.
    if (said_farewell_) return;
    said_farewell_ = !is_master_ && letter.topic == Topic::farewell;
    released_ = released_ || letter.topic == Topic::release;
    last_sent_ = Clock::now();
    if (letter.topic != Topic::pulse) {
      last_traffic_ = last_sent_;
      owes_report_ = false;
    }
    transport_.send(std::move(letter));
  }

  void pulse_if_due() {
    const bool due = seconds_between(last_sent_, Clock::now()) >= pulse_seconds_;
    if (due && !transport_.is_sending() && (!owes_report_ || program_has_run())) {
      send({0, Topic::pulse});
    }
  }

  /// Since the last call. A thread that waits for a page from a dead disk has not.
  bool program_has_run() {
    timespec used{};
    if (clock_gettime(mailbox_.program_clock, &used) != 0) return true;
    const timespec before = std::exchange(program_time_, used);
    return used.tv_sec != before.tv_sec || used.tv_nsec != before.tv_nsec;
  }

  void deliver(Transport::News news) {
    std::vector<Letter> for_program;
    for (Letter& letter : news.letters) {
      if (!answer(letter)) for_program.push_back(std::move(letter));
    }
    {
      const std::lock_guard held(mailbox_.mutex);
      for (const int rank : news.heard) mailbox_.heard[static_cast<std::size_t>(rank)] = true;
      for (Letter& letter : for_program) mailbox_.in.push_back(std::move(letter));
    }
    if (!for_program.empty()) mailbox_.for_program.notify_all();
  }

  /// True if that is all that the letter needs.
  bool answer(const Letter& letter) {
    if (letter.topic == Topic::pulse) {
      // The master only echoes, so that nothing piles up for a rank that has stopped.
      if (is_master_ && !transport_.is_sending_to(letter.rank)) send({letter.rank, Topic::pulse});
      return true;
    }
    if (is_master_) return false;
    if (letter.topic == Topic::farewell) {
      send({0, Topic::farewell});
      return true;
    }
    owes_report_ = letter.topic == Topic::work;
    released_ = letter.topic == Topic::release;
    return false;
  }

  Mailbox& mailbox_;
  Transport transport_;
  bool is_master_ = false;
  double pulse_seconds_ = 0;
  Clock::time_point last_sent_ = Clock::now();
  Clock::time_point last_traffic_ = Clock::now();
  timespec program_time_{};
  bool owes_report_ = false;
  bool said_farewell_ = false;
  bool released_ = false;
};

}  // namespace

clockid_t clock_of_this_thread() {
  clockid_t clock = CLOCK_MONOTONIC;
  pthread_getcpuclockid(pthread_self(), &clock);
  return clock;
}

void run_postman(Mailbox& mailbox, double patience) {
  Postman(mailbox, patience).run();
  const std::lock_guard held(mailbox.mutex);
  mailbox.mpi_has_ended = true;
  mailbox.for_program.notify_all();
}

}  // namespace pottsnuc
