#include "methods/ffs/flux_run.hpp"

namespace pottsnuc::ffs {

bool FluxRun::run(Walker& walker) {
  if (!begun) walker.begin(key);
  begun = true;
  const Level decayed = walker.problem().decayed;
  const std::int64_t last = warm_up + length;
  while (true) {
    const Stop stop =
        crossed ? walker.walk(basin, decayed, last) : walker.walk({}, interface, last);
    if (stop == Stop::paused || stop == Stop::timed_out) return stop == Stop::timed_out;
    if (!crossed && walker.sweep() > warm_up) {
      crossings.add(key, [&] { return walker.configuration(); });
    }
    crossed = stop == Stop::crossed && !walker.decayed();
    if (walker.decayed()) walker.restart();
  }
}

}  // namespace pottsnuc::ffs
