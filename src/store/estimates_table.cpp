#include "store/estimates_table.hpp"

#include "campaign/results.hpp"

namespace pottsnuc {
namespace {

void add_sentence(std::string& text, const std::string& sentence) {
  text += (text.empty() ? "" : " ") + sentence;
}

std::vector<Cell> estimate_row(std::size_t point, const PointRecord& record,
                               const Estimate& found) {
  std::vector<Cell> row{{"point", static_cast<std::int64_t>(point), sizeof(std::int32_t)},
                        {"estimate", kind_of(record, found)},
                        {"decays", found.decays},
                        {"mean", found.mean},
                        {"stderr", found.error},
                        {"lower_bound", found.lower_bound},
                        {"upper_bound", found.upper_bound}};
  for (const Quantity& quantity : all_quantities()) {
    const std::string name(quantity.name);
    row.push_back({name, found[quantity].value});
    if (quantity.has_error) row.push_back({name + "_error", found[quantity].error});
  }
  std::string notes;
  for (const Note& note : found.notes) add_sentence(notes, note.as_advice().text);
  std::string warnings;
  for (const Advice& advice : warnings_on(record, found)) add_sentence(warnings, advice.text);
  row.push_back({"note", notes});
  row.push_back({"warning", warnings});
  return row;
}

}  // namespace

std::vector<Estimate> estimates_of(const Campaign& campaign) {
  std::vector<Estimate> estimates;
  estimates.reserve(campaign.points.size());
  for (const PointRecord& record : campaign.points) estimates.push_back(estimate(record));
  return estimates;
}

CellTable estimates_table(const Campaign& campaign, std::span<const Estimate> estimates) {
  return {estimates.size(),
          [&campaign, estimates](std::size_t point) {
            return estimate_row(point, campaign.points[point], estimates[point]);
          },
          estimate_row(0, PointRecord({}, {{}}), {})};
}

}  // namespace pottsnuc
