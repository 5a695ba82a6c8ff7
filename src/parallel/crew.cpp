#include "parallel/crew.hpp"

#include <utility>

#include "parallel/worker.hpp"

namespace pottsnuc {

Crew::Crew(World& world, const std::atomic<bool>& stop)
    : world_(world),
      thread_([this, &stop](const std::stop_token& quit) { run_thread(quit, stop); }) {}

void Crew::send(int worker, Instruction instruction) {
  if (worker != thread_worker()) {
    world_.send(rank_of(worker), encode(instruction));
    return;
  }
  const std::lock_guard held(mutex_);
  to_thread_ = std::move(instruction);
  changed_.notify_all();
}

std::optional<std::pair<int, Report>> Crew::receive(double seconds) {
  if (const std::lock_guard held(mutex_); from_thread_) {
    return std::pair{thread_worker(), *std::exchange(from_thread_, std::nullopt)};
  }
  const auto letter = world_.receive(seconds);
  if (!letter) return std::nullopt;
  Report report;
  decode(letter->bytes, report);
  return std::pair{letter->rank - 1, std::move(report)};
}

void Crew::run_thread(const std::stop_token& quit, const std::atomic<bool>& stop) {
  Worker worker(stop);
  std::unique_lock held(mutex_);
  while (changed_.wait(held, quit, [&] { return to_thread_.has_value(); })) {
    Instruction instruction = *std::exchange(to_thread_, std::nullopt);
    held.unlock();
    Report report = worker.follow(std::move(instruction));
    held.lock();
    from_thread_ = std::move(report);
    world_.wake();
  }
}

void serve(World& world, const std::atomic<bool>& stop) {
  Worker worker(stop);
  while (auto bytes = world.await_master()) {
    Instruction instruction;
    decode(*std::exchange(bytes, std::nullopt), instruction);
    world.send(0, encode(worker.follow(std::move(instruction))));
  }
}

}  // namespace pottsnuc
