#include "parallel/worker_pool.hpp"

#include <utility>

#include "parallel/worker.hpp"

namespace pottsnuc {

WorkerPool::WorkerPool(World& world, const std::atomic<bool>& stop)
    : world_(world),
      thread_([this, &stop](const std::stop_token& quit) { run_thread(quit, stop); }) {}

void WorkerPool::send(int worker, Instruction instruction) {
  if (worker != thread_worker()) {
    world_.send(rank_of(worker), encode(instruction));
    return;
  }
  const std::lock_guard held(mutex_);
  to_thread_ = std::move(instruction);
  changed_.notify_all();
}

std::optional<std::pair<int, Report>> WorkerPool::receive(double seconds) {
  if (const std::lock_guard held(mutex_); from_thread_) {
    return std::pair{thread_worker(), *std::exchange(from_thread_, std::nullopt)};
  }
  const auto message = world_.receive(seconds);
  if (!message) return std::nullopt;
  Report report;
  decode(message->bytes, report);
  return std::pair{message->rank - 1, std::move(report)};
}

void WorkerPool::run_thread(const std::stop_token& quit, const std::atomic<bool>& stop) {
  Worker worker(stop);
  std::unique_lock held(mutex_);
  while (changed_.wait(held, quit, [&] { return to_thread_.has_value(); })) {
    Instruction instruction = *std::exchange(to_thread_, std::nullopt);
    held.unlock();
    Report report = worker.execute(std::move(instruction));
    held.lock();
    from_thread_ = std::move(report);
    world_.wake();
  }
}

void run_worker(World& world, const std::atomic<bool>& stop) {
  Worker worker(stop);
  while (auto bytes = world.receive_from_master()) {
    Instruction instruction;
    decode(*std::exchange(bytes, std::nullopt), instruction);
    world.send(0, encode(worker.execute(std::move(instruction))));
  }
}

}  // namespace pottsnuc
