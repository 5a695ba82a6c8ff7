#include <fmt/format.h>

#include <algorithm>
#include <iomanip>
#include <iterator>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/text.hpp"
#include "methods/registry.hpp"
#include "store/estimates_table.hpp"
#include "store/points_table.hpp"
#include "store/result_tables.hpp"
#include "store/store.hpp"

namespace pottsnuc {
namespace {

/// Prints a table as CSV.
class CsvPrinter final : public TableWriter {
 public:
  explicit CsvPrinter(Columns columns) : TableWriter(std::move(columns)) {
    for (const Column& column : this->columns()) {
      text_ += column.name + ',';
      row_size_ += column.size;
    }
    text_.back() = '\n';
  }

  std::uint8_t* add_row() override {
    constexpr std::size_t kBufferSize = 1 << 16;
    format_row();
    if (text_.size() >= kBufferSize) print_result(std::exchange(text_, {}));
    row_.assign(row_size_, 0);
    return row_.data();
  }

  void close() {
    format_row();
    print_result(text_);
  }

 private:
  void format_row() {
    if (row_.empty()) return;
    const std::uint8_t* cell = row_.data();
    for (const Column& column : columns()) {
      text_ += cell_text(cell, column) + ',';
      cell += column.size;
    }
    text_.back() = '\n';
  }

  static std::string quoted(const std::string& text) {
    if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
    std::ostringstream out;
    out << std::quoted(text, '"', '"');
    return out.str();
  }

  static std::string cell_text(const std::uint8_t* cell, const Column& column) {
    if (column.kind == Column::Kind::text) return quoted(read_cell<std::string>(cell, column));
    if (column.kind == Column::Kind::real) {
      return column.size == sizeof(float) ? fmt::to_string(read_cell<float>(cell, column))
                                          : fmt::to_string(read_cell<double>(cell, column));
    }
    std::uint64_t bits = 0;
    std::memcpy(&bits, cell, column.size);
    if (column.kind != Column::Kind::integer) return fmt::to_string(bits);
    // Shifting up and down again extends the sign of a narrow integer.
    const std::size_t spare_bits = 8 * (sizeof bits - column.size);
    return fmt::to_string(static_cast<std::int64_t>(bits << spare_bits) >> spare_bits);
  }

  std::size_t row_size_ = 0;
  Bytes row_;  ///< the last row, which is not yet in text_
  std::string text_;
};

void print_table(const Campaign& campaign, const std::string& name) {
  if (name == "points" || name == "estimates") {
    const std::vector<Estimate> estimates = estimates_of(campaign);
    const CellTable table =
        name == "points" ? points_table(campaign, estimates) : estimates_table(campaign, estimates);
    CsvPrinter csv(table.columns());
    table.add_rows(csv);
    return csv.close();
  }
  for (const Method* const method : methods()) {
    for (const ResultTable& table : method->storage().tables) {
      if (table.export_name != name) continue;
      CsvPrinter csv(table.columns);
      add_result_rows(campaign, *method, table, csv);
      csv.close();
    }
  }
}

}  // namespace

ExitStatus execute(const ExportCommand& command, const Context& /*context*/) {
  const Campaign campaign = read_campaign(command.file, log_warning, ReadRecordings::none);
  if (command.table == "campaign") {
    print_result(campaign.toml());
    return ExitStatus::done;
  }
  print_table(campaign, command.table);
  if (!campaign.complete() && command.table != "estimates") {
    log_warning(fmt::format(
        "{} is incomplete. Short runs finish first, so do not average these; --table estimates "
        "allows for that.",
        command.file.string()));
  }
  return ExitStatus::done;
}

}  // namespace pottsnuc
