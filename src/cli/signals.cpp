#include "cli/signals.hpp"

#include <csignal>
#include <initializer_list>

namespace pottsnuc {
namespace {

std::atomic<bool> stop_requested{false};
static_assert(std::atomic<bool>::is_always_lock_free, "a signal handler sets it");

void handle_signal(int signal, void (*handler)(int), unsigned flags = 0) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(SA_RESTART | flags);
  sigaction(signal, &action, nullptr);
}

}  // namespace

const std::atomic<bool>& catch_stop_signals() {
  const auto request_stop = [](int) { stop_requested = true; };
  handle_signal(SIGUSR1, request_stop);
  handle_signal(SIGTERM, request_stop);
  handle_signal(SIGINT, request_stop, SA_RESETHAND);
  // A file-size limit or a closed log should be a failed write, not sudden death.
  handle_signal(SIGXFSZ, SIG_IGN);
  handle_signal(SIGPIPE, SIG_IGN);
  return stop_requested;
}

void restore_default_signals() {
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT, SIGPIPE}) handle_signal(signal, SIG_DFL);
}

}  // namespace pottsnuc
