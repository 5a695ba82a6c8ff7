#include "parallel/communication_thread.hpp"

#include <pthread.h>

#include <utility>

#include "parallel/messages.hpp"

namespace pottsnuc {
namespace {

/// The timeout grows with the job, so that the master gets at most 2,000 heartbeats a second.
double default_timeout(int ranks) { return std::max(3.0, ranks * kHeartbeatsPerTimeout / 2000); }

class CommunicationThread {
 public:
  CommunicationThread(Mailbox& mailbox, double heartbeat_timeout)
      : mailbox_(mailbox), transport_(heartbeat_timeout) {
    JobInfo job_info = transport_.job_info();
    if (job_info.heartbeat_timeout == 0)
      job_info.heartbeat_timeout = default_timeout(job_info.size);
    is_master_ = job_info.rank == 0;
    heartbeat_seconds_ = job_info.heartbeat_timeout / kHeartbeatsPerTimeout;
    may_finalize_ = job_info.size == 1;
    const std::lock_guard held(mailbox_.mutex);
    mailbox_.heard.resize(job_info.hosts.size());
    mailbox_.job_info = std::move(job_info);
    mailbox_.incoming_ready.notify_all();
  }

  void run() {
    for (bool progressed = false; !may_finalize_ || transport_.is_sending();) {
      for (Message& message : take_outgoing(progressed ? 0 : polling_interval()))
        send(std::move(message));
      if (!is_master_) send_heartbeat_if_due();
      Transport::PollResult polled = transport_.poll();
      progressed = polled.progressed;
      // A worker gets no echo while it sends a long report. Its chunks leave only if the master
      // receives them, so progress shows that the master is alive.
      if (!is_master_ && progressed && transport_.is_sending()) polled.heard.push_back(0);
      if (progressed) deliver(std::move(polled));
      if (progressed && is_busy()) last_traffic_ = Clock::now();
    }
  }

 private:
  [[nodiscard]] bool is_busy() const {
    return transport_.is_sending() || transport_.is_receiving();
  }

  [[nodiscard]] double polling_interval() const {
    const double longest = is_master_ ? kMaxMasterPollingSeconds : kMaxWorkerPollingSeconds;
    // The master sends nothing urgent to a working rank, so leave the core to the simulation.
    if (owes_report_ && !is_busy()) return longest;
    return polling_seconds(seconds_between(last_traffic_, Clock::now()), longest);
  }

  std::vector<Message> take_outgoing(double seconds) {
    std::unique_lock held(mailbox_.mutex);
    if (seconds > 0) {
      mailbox_.outgoing_ready.wait_for(held, std::chrono::duration<double>(seconds), [&] {
        return !mailbox_.out.empty() || mailbox_.abort_status;
      });
    }
    if (const auto status = mailbox_.abort_status) {
      held.unlock();
      Transport::abort(*status);
    }
    return std::exchange(mailbox_.out, {});
  }

  void send(Message message) {
    // MPI cannot finalize with an unread message, so a worker sends nothing after acknowledging.
    if (acknowledged_shutdown_) return;
    acknowledged_shutdown_ = !is_master_ && message.kind == MessageKind::shutdown;
    may_finalize_ = may_finalize_ || message.kind == MessageKind::finalize;
    last_sent_ = Clock::now();
    if (message.kind != MessageKind::heartbeat) {
      last_traffic_ = last_sent_;
      owes_report_ = false;
    }
    transport_.send(std::move(message));
  }

  void send_heartbeat_if_due() {
    const bool due = seconds_between(last_sent_, Clock::now()) >= heartbeat_seconds_;
    if (due && !transport_.is_sending() && (!owes_report_ || main_thread_has_run())) {
      send({0, MessageKind::heartbeat});
    }
  }

  /// Whether the main thread has used CPU time since the last call. If it is stuck, for example on
  /// a page from a failed disk, the heartbeats must stop so that the master reassigns its work.
  bool main_thread_has_run() {
    timespec used{};
    if (clock_gettime(mailbox_.main_thread_clock, &used) != 0) return true;
    const timespec before = std::exchange(main_thread_time_, used);
    return used.tv_sec != before.tv_sec || used.tv_nsec != before.tv_nsec;
  }

  void deliver(Transport::PollResult polled) {
    std::vector<Message> for_main_thread;
    for (Message& message : polled.messages) {
      if (!handle_here(message)) for_main_thread.push_back(std::move(message));
    }
    {
      const std::lock_guard held(mailbox_.mutex);
      for (const int rank : polled.heard) mailbox_.heard[static_cast<std::size_t>(rank)] = true;
      for (Message& message : for_main_thread) mailbox_.in.push_back(std::move(message));
    }
    if (!for_main_thread.empty()) mailbox_.incoming_ready.notify_all();
  }

  /// Answers heartbeats and shutdown requests. Returns false if the main thread needs the message.
  bool handle_here(const Message& message) {
    if (message.kind == MessageKind::heartbeat) {
      // The master only echoes, so that nothing piles up for a rank that has stopped.
      if (is_master_ && !transport_.is_sending_to(message.rank))
        send({message.rank, MessageKind::heartbeat});
      return true;
    }
    if (is_master_) return false;
    if (message.kind == MessageKind::shutdown) {
      send({0, MessageKind::shutdown});
      return true;
    }
    owes_report_ = message.kind == MessageKind::work;
    may_finalize_ = message.kind == MessageKind::finalize;
    return false;
  }

  Mailbox& mailbox_;
  Transport transport_;
  bool is_master_ = false;
  double heartbeat_seconds_ = 0;
  Clock::time_point last_sent_ = Clock::now();
  Clock::time_point last_traffic_ = Clock::now();
  timespec main_thread_time_{};
  bool owes_report_ = false;
  bool acknowledged_shutdown_ = false;
  bool may_finalize_ = false;
};

}  // namespace

clockid_t clock_of_this_thread() {
  clockid_t clock = CLOCK_MONOTONIC;
  pthread_getcpuclockid(pthread_self(), &clock);
  return clock;
}

void run_communication_thread(Mailbox& mailbox, double heartbeat_timeout) {
  CommunicationThread(mailbox, heartbeat_timeout).run();
  const std::lock_guard held(mailbox.mutex);
  mailbox.mpi_has_ended = true;
  mailbox.incoming_ready.notify_all();
}

}  // namespace pottsnuc
