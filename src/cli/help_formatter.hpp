#pragma once

#include <CLI/CLI.hpp>
#include <string>

namespace pottsnuc {

/// Prints footers as they are written. From version 2.5, CLI11 reflows them, which breaks the
/// examples' lines.
class HelpFormatter final : public CLI::Formatter {
 public:
  std::string make_footer(const CLI::App* /*app*/) const override { return ""; }

  std::string make_help(const CLI::App* app, std::string name,
                        CLI::AppFormatMode mode) const override {
    std::string help = CLI::Formatter::make_help(app, std::move(name), mode);
    if (mode == CLI::AppFormatMode::Sub) return help;
    help.erase(help.find_last_not_of(" \n") + 1);
    return help + "\n\n" + app->get_footer() + '\n';
  }
};

}  // namespace pottsnuc
