#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/text.hpp"
#include "store/rows.hpp"
#include "store/store.hpp"

namespace pottsnuc {
namespace {

/// No text in the tables holds a comma or a quote, so no cell needs quoting.
template <class Row>
class CsvPrinter {
 public:
  CsvPrinter() {
    Row{}.columns([&](std::string_view name, const auto&, auto...) { add_cell(name); });
    text_.back() = '\n';
  }

  void add(Row row) {
    constexpr std::size_t kBufferSize = 1 << 16;
    row.columns([&](std::string_view, const auto& value, auto...) { add_cell(value); });
    text_.back() = '\n';
    if (text_.size() >= kBufferSize) flush();
  }

  void flush() {
    print_result(text_);
    text_.clear();
  }

 private:
  template <class T>
  void add_cell(const T& value) {
    if constexpr (Named<T>) {
      add_cell(name_of(value));
    } else if constexpr (std::is_enum_v<T> || std::is_same_v<T, bool>) {
      add_cell(static_cast<std::uint64_t>(value));
    } else {
      fmt::format_to(std::back_inserter(text_), "{},", value);
    }
  }

  std::string text_;
};

template <class Row>
void print_csv(auto for_each_row) {
  CsvPrinter<Row> csv;
  for_each_row([&](const Row& row) { csv.add(row); });
  csv.flush();
}

}  // namespace

ExitStatus execute(const ExportCommand& command, const Context& /*context*/) {
  const Campaign campaign = read_campaign(command.file, log_warning);
  if (command.table == "campaign") {
    print_result(campaign.toml());
    return ExitStatus::done;
  }
  if (command.table == "runs") {
    print_csv<RunRow>([&](auto add) { for_each_run_row(campaign, add); });
  } else if (command.table == "ffs") {
    print_csv<FfsRow>([&](auto add) { for_each_ffs_row(campaign, add); });
  } else if (command.table == "growth") {
    print_csv<GrowthRow>([&](auto add) { for_each_growth_row(campaign, add); });
  } else {
    print_csv<PointRow>([&](auto add) { std::ranges::for_each(point_rows(campaign), add); });
  }
  if (!campaign.complete()) {
    log_warning(fmt::format(
        "{} is incomplete. Short runs finish first, so do not average these; 'pottsnuc status' "
        "gives estimates.",
        command.file.string()));
  }
  return ExitStatus::done;
}

}  // namespace pottsnuc
