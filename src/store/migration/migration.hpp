// All that the program knows about earlier file formats. A file and its journal pass through here
// when they are opened, and the rest of the program then sees only the present format.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "campaign/campaign.hpp"
#include "points/table.hpp"

namespace pottsnuc {

namespace hdf5 {
class Handle;
}

/// The version of the campaign file and its journal.
inline constexpr std::uint64_t kFormatVersion = 4;

/// For the present format, every function leaves things as they are.
class Migration {
 public:
  explicit Migration(std::uint64_t format) : format_(format) {}
  /// From the rest of a journal's first record. Throws DecodeError for a later format.
  static Migration of_journal(Decoder& opening);

  [[nodiscard]] bool is_needed() const { return format_ < kFormatVersion; }

  /// False if the format has no table or group at this path, so that the object is a user's.
  [[nodiscard]] bool has_object(std::string_view path) const;
  /// The columns of a table, if the format is an earlier one and has it.
  [[nodiscard]] std::optional<std::vector<std::string>> columns_of_table(
      std::string_view path) const;
  /// Whether the object is the program's, but is no longer written.
  [[nodiscard]] bool is_obsolete(const hdf5::Handle& root, const std::string& path) const;

  /// Reads only the tables and columns that the format has.
  [[nodiscard]] std::unique_ptr<TableReader> tables_of(const hdf5::Handle& file) const;
  /// Once the file has been read, converts its choosers, streams and checkpoints.
  void complete(const TableReader& tables, Campaign& campaign, const std::string& release) const;

  /// Applies the records of a journal of an earlier format.
  void replay(const std::function<std::optional<Bytes>()>& next_record, Campaign& campaign,
              const std::string& release) const;

 private:
  std::uint64_t format_;
};

}  // namespace pottsnuc
