// The parts of method direct that have files of their own.
#pragma once

#include "methods/direct/settings.hpp"
#include "methods/method.hpp"

namespace pottsnuc::direct {

inline constexpr Quantity kRelaxationTime{"relaxation_time", true, "relaxation"};

// These are the functions of Method with the same names.
Estimate estimate(const PointRecord& record, std::int64_t runs);
std::vector<Advice> advice(const PointRecord& record);
Storage storage();
std::span<const Recording> recordings();
Outlook outlook(const RunSettings& settings, std::span<const Outcome> runs);
Forecast forecast(const Point& point, const Deadline& deadline);

/// The samples in one trace, as far as they are known beforehand.
std::int64_t trace_samples(const DirectSettings& options);

/// The remedies for runs that take too long: another method, or a limit.
std::vector<std::string> remedies(const PointRecord& record);

/// Whether the point asks for nothing that only direct runs give, so that a chooser could serve it.
bool another_method_may_serve(const Point& point);

}  // namespace pottsnuc::direct
