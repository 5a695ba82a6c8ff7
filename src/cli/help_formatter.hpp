#pragma once

#include <CLI/CLI.hpp>
#include <algorithm>
#include <sstream>
#include <string>

namespace pottsnuc {

/// Gives readable help with every version of CLI11. Before 2.5 it does not wrap the descriptions of
/// options, and from 2.5 on it reflows the footers, which breaks the examples' lines.
class HelpFormatter final : public CLI::Formatter {
 public:
  std::string make_option_desc(const CLI::Option* option) const override {
    constexpr std::size_t kWidth = 64;
    std::string wrapped;
    std::istringstream lines(option->get_description());
    for (std::string line; std::getline(lines, line);) {
      while (line.size() > kWidth) {
        const std::size_t end = std::min(line.rfind(' ', kWidth), kWidth);
        wrapped += line.substr(0, end) + '\n';
        line.erase(0, line.find_first_not_of(' ', end));
      }
      wrapped += line + '\n';
    }
    if (!wrapped.empty()) wrapped.pop_back();
    return wrapped;
  }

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
