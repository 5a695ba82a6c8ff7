#include "cli/signals.hpp"

#include <array>
#include <csignal>
#include <cstdio>

namespace pottsnuc {
namespace {

/// They come from a terminal, a lost connection, a scheduler's warning (SLURM, LSF, Grid Engine), a
/// limit on CPU time, a timer, or a failing power supply.
constexpr std::array kStopSignals{SIGINT,  SIGQUIT, SIGTERM, SIGHUP, SIGUSR1,
                                  SIGUSR2, SIGXCPU, SIGALRM, SIGPWR};

std::atomic<bool> stop_requested{false};
std::atomic<bool> keyboard_interrupt{false};
static_assert(std::atomic<bool>::is_always_lock_free, "a signal handler sets them");

bool under_nohup = false;

void note_nohup() {
  struct sigaction inherited {};
  under_nohup = sigaction(SIGHUP, nullptr, &inherited) == 0 && inherited.sa_handler == SIG_IGN;
}

// This runs before any library is initialized: UCX, which many MPIs load, replaces the
// handler of SIGHUP at that point.
[[gnu::used, gnu::section(".preinit_array")]] void (*note_nohup_first)() = note_nohup;

void request_stop(int signal, siginfo_t* info, void* /*context*/) {
  // The terminal's signals come from the kernel, unlike those of kill().
  if (signal == SIGINT && info->si_code == SI_KERNEL) keyboard_interrupt = true;
  stop_requested = true;
}

void catch_stop_signal(int signal) {
  const bool second_one_kills = signal == SIGINT || signal == SIGQUIT;
  struct sigaction action {};
  action.sa_sigaction = request_stop;
  action.sa_flags =
      static_cast<int>(SA_SIGINFO | SA_RESTART | (second_one_kills ? SA_RESETHAND : 0));
  sigaction(signal, &action, nullptr);
}

void mask_stop_signals(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : kStopSignals) sigaddset(&signals, signal);
  pthread_sigmask(how, &signals, nullptr);
}

}  // namespace

void block_stop_signals() { mask_stop_signals(SIG_BLOCK); }

const std::atomic<bool>& catch_stop_signals() {
  for (const int signal : kStopSignals) {
    if (signal == SIGHUP && under_nohup) {
      std::signal(signal, SIG_IGN);
    } else {
      catch_stop_signal(signal);
    }
  }
  // The job must continue if the reader of its log goes away.
  std::signal(SIGPIPE, SIG_IGN);
  mask_stop_signals(SIG_UNBLOCK);
  return stop_requested;
}

void reraise_keyboard_interrupt() {
  if (!keyboard_interrupt) return;
  std::fflush(nullptr);
  std::signal(SIGINT, SIG_DFL);
  std::raise(SIGINT);
}

void ignore_file_size_signal() { std::signal(SIGXFSZ, SIG_IGN); }

}  // namespace pottsnuc
