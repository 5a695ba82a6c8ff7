#include "cli/signals.hpp"

#include <array>
#include <csignal>

namespace pottsnuc {
namespace {

/// From a terminal, a lost connection, a scheduler's warning (SLURM, LSF, Grid Engine), a limit on
/// CPU time, a timer, or a failing power supply.
constexpr std::array kStopSignals{SIGINT,  SIGQUIT, SIGTERM, SIGHUP, SIGUSR1,
                                  SIGUSR2, SIGXCPU, SIGALRM, SIGPWR};

std::atomic<bool> stop_requested{false};
static_assert(std::atomic<bool>::is_always_lock_free, "a signal handler sets it");

bool under_nohup = false;

void note_nohup() {
  struct sigaction inherited {};
  under_nohup = sigaction(SIGHUP, nullptr, &inherited) == 0 && inherited.sa_handler == SIG_IGN;
}

// This runs before any library is initialized: UCX, which many MPIs load, then takes SIGHUP.
[[gnu::used, gnu::section(".preinit_array")]] void (*note_nohup_first)() = note_nohup;

void handle_signal(int signal, void (*handler)(int), unsigned flags = 0) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(SA_RESTART | flags);
  sigaction(signal, &action, nullptr);
}

void mask_stop_signals(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : kStopSignals) sigaddset(&signals, signal);
  pthread_sigmask(how, &signals, nullptr);
}

}  // namespace

void hold_stop_signals() { mask_stop_signals(SIG_BLOCK); }

const std::atomic<bool>& catch_stop_signals() {
  const auto request_stop = [](int) { stop_requested = true; };
  for (const int signal : kStopSignals) {
    if (signal == SIGHUP && under_nohup) {
      handle_signal(signal, SIG_IGN);
    } else {
      handle_signal(signal, request_stop, signal == SIGINT || signal == SIGQUIT ? SA_RESETHAND : 0);
    }
  }
  // A closed log must not end a job.
  handle_signal(SIGPIPE, SIG_IGN);
  mask_stop_signals(SIG_UNBLOCK);
  return stop_requested;
}

void survive_file_size_limit() { handle_signal(SIGXFSZ, SIG_IGN); }

}  // namespace pottsnuc
