#include "cli/job_record.hpp"

#include <fmt/chrono.h>
#include <fmt/ranges.h>

#include <ctime>

#include "cli/json.hpp"
#include "cli/slurm.hpp"
#include "cli/text.hpp"
#include "store/build_info.hpp"
#include "store/output_lock.hpp"

namespace pottsnuc {

JobRecord::JobRecord(Campaign& campaign, const Invocation& invocation)
    : campaign_(campaign),
      invocation_(invocation),
      started_(fmt::format("{:%FT%T}Z", fmt::gmtime(std::time(nullptr)))),
      finished_before_(campaign.finished()) {
  campaign_.jobs.emplace_back();
  update();
}

void JobRecord::update(std::string_view outcome) {
  std::vector<std::string> words{"pottsnuc"};
  for (const char* const word : invocation_.words.subspan(1)) words.push_back(shell_word(word));
  const double seconds = seconds_between(invocation_.began, Clock::now());
  campaign_.jobs.back() = json_line({{"started", started_},
                                     {"host", host_name()},
                                     {"ranks", invocation_.ranks},
                                     {"slurm_job", slurm_job_id()},
                                     {"version", version()},
                                     {"commit", commit()},
                                     {"command", fmt::format("{}", fmt::join(words, " "))},
                                     {"seconds", std::round(seconds * 1e3) / 1e3},
                                     {"runs", campaign_.finished() - finished_before_},
                                     {"outcome", outcome}});
}

}  // namespace pottsnuc
