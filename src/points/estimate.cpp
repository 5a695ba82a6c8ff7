#include "points/estimate.hpp"

#include <algorithm>

namespace pottsnuc {

bool Note::is_about(const Quantity& quantity) const {
  return std::ranges::count(quantities, quantity.name) > 0;
}

Advice Note::as_advice() const {
  std::string names;
  for (std::size_t index = 0; index < quantities.size(); ++index) {
    names += index == 0 ? "no " : index + 1 < quantities.size() ? ", " : " or ";
    names += quantities[index];
  }
  Advice advice = reason;
  advice.text = names + ": " + reason.text;
  advice.is_minor = !is_about(kMean);
  return advice;
}

Measured Estimate::operator[](const Quantity& quantity) const {
  if (quantity.name == kMean.name) return {mean, error};
  const auto found = others.find(quantity.name);
  return found == others.end() ? Measured{kUnknown, kUnknown} : found->second;
}

void Estimate::set(const Quantity& quantity, double value, double standard_error) {
  if (withholds(quantity)) return;
  if (quantity.name == kMean.name) {
    mean = value;
    error = standard_error;
  } else {
    others[quantity.name] = {value, standard_error};
  }
}

void Estimate::withhold(const std::vector<Quantity>& quantities, Advice reason) {
  Note note{{}, std::move(reason)};
  for (const Quantity& quantity : quantities) {
    if (withholds(quantity)) continue;
    set(quantity, kUnknown);
    note.quantities.push_back(quantity.name);
  }
  if (!note.quantities.empty()) notes.push_back(std::move(note));
}

bool Estimate::withholds(const Quantity& quantity) const {
  return std::ranges::any_of(notes, [&](const Note& note) { return note.is_about(quantity); });
}

}  // namespace pottsnuc
