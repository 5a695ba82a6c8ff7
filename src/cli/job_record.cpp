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
  campaign_.jobs.back() =
      JsonObject()
          .add("started", started_)
          .add("host", host_name())
          .add("ranks", invocation_.ranks)
          .add("slurm_job", slurm_job_id())
          .add("version", version())
          .add("commit", commit())
          .add("command", fmt::format("{}", fmt::join(words, " ")))
          .add("seconds", std::round(seconds_between(invocation_.began, Clock::now()) * 1e3) / 1e3)
          .add("runs", campaign_.finished() - finished_before_)
          .add("outcome", outcome)
          .text();
}

}  // namespace pottsnuc
