#include "parallel/crew.hpp"

#include <utility>

#include "parallel/worker.hpp"

namespace pottsnuc {
namespace {

std::chrono::duration<double> nap(const World& world, Clock::time_point last_traffic,
                                  double longest) {
  const double silence = world.is_sending() ? 0 : seconds_between(last_traffic, Clock::now());
  return std::chrono::duration<double>(nap_seconds(silence, longest));
}

Instruction await_instruction(World& world) {
  for (const auto began = Clock::now();;) {
    if (const auto letter = world.poll()) {
      Instruction instruction;
      decode(letter->bytes, instruction);
      return instruction;
    }
    std::this_thread::sleep_for(nap(world, began, kLongestWorkerNap));
  }
}

}  // namespace

Crew::Crew(World& world, bool with_thread, const std::atomic<bool>& stop) : world_(world) {
  if (!with_thread) return;
  thread_ = std::jthread([this, &stop](const std::stop_token& quit) { run_thread(quit, stop); });
}

void Crew::send(int worker, Instruction instruction) {
  if (worker != thread_worker()) {
    world_.send(worker + 1, encode(instruction));
    last_traffic_ = Clock::now();
    return;
  }
  const std::lock_guard held(mutex_);
  to_thread_ = std::move(instruction);
  changed_.notify_all();
}

std::optional<std::pair<int, Report>> Crew::receive(double seconds) {
  const auto began = Clock::now();
  const auto has_report = [&] { return from_thread_.has_value(); };
  for (std::chrono::duration<double> wait{0};;) {
    if (std::unique_lock held(mutex_);
        has_report() || (wait.count() > 0 && changed_.wait_for(held, wait, has_report))) {
      return std::pair{thread_worker(), *std::exchange(from_thread_, std::nullopt)};
    }
    if (const auto letter = world_.poll()) {
      Report report;
      decode(letter->bytes, report);
      return std::pair{letter->rank - 1, std::move(report)};
    }
    if (seconds_between(began, Clock::now()) >= seconds) return std::nullopt;
    wait = world_.size() == 1 ? std::chrono::duration<double>(seconds)
                              : nap(world_, last_traffic_, kLongestMasterNap);
  }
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
    changed_.notify_all();
  }
}

void serve(World& world, const std::atomic<bool>& stop) {
  Worker worker(stop);
  for (;;) {
    Instruction instruction = await_instruction(world);
    if (instruction.kind == Instruction::Kind::leave) return;
    world.send(0, encode(worker.follow(std::move(instruction))));
  }
}

void dismiss(World& world) {
  for (int rank = 1; rank < world.size(); ++rank) world.send(rank, encode(Instruction{}));
}

}  // namespace pottsnuc
