#pragma once

#include "cli/commands.hpp"
#include "parallel/master.hpp"

namespace pottsnuc {

/// Runs the campaign on all ranks until it is complete or the job must stop, and then writes the
/// results to the HDF5 file.
JobResult run_job(const RunCommand& command, const Context& context, Campaign& campaign,
                  Store& store);

}  // namespace pottsnuc
