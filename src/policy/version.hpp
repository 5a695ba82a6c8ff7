// The rules in this folder decide stored results: the work models, which share out the effort
// inside a run; the choice of method; and the stopping rule. A stored campaign must continue with
// the rules that it began with, so none of them may change, not even when the kernels get faster.
// To improve one, add the new rule beside it, raise kPolicyVersion, and choose between the two by
// RunSettings::policy.
#pragma once

namespace pottsnuc {

/// The version of the rules that new points get. Each point stores its version in the file.
inline constexpr int kPolicyVersion = 1;

}  // namespace pottsnuc
