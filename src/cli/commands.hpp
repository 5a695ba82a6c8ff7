#pragma once

#include <atomic>

#include "cli/command_line.hpp"
#include "cli/job_record.hpp"
#include "parallel/world.hpp"

namespace pottsnuc {

enum class ExitStatus : std::uint8_t { done = 0, failure = 1, bad_input = 2, incomplete = 3 };

struct Context {
  World& world;
  const std::atomic<bool>& stop;
  Invocation invocation;
};

// These run on the master. They throw InputError before anything is written.
ExitStatus execute(const RunCommand& command, const Context& context);
ExitStatus execute(const StatusCommand& command, const Context& context);
ExitStatus execute(const ExportCommand& command, const Context& context);
ExitStatus execute(const MergeCommand& command, const Context& context);

}  // namespace pottsnuc
