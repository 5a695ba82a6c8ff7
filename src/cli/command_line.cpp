#include "cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "cli/hints.hpp"
#include "input/duration.hpp"
#include "input/keys.hpp"
#include "methods/registry.hpp"
#include "points/input_error.hpp"
#include "store/build_info.hpp"

namespace pottsnuc {
namespace {

constexpr const char* kOverview =
    R"(A point is one combination of settings. A campaign is a set of points with their
results, stored in one HDF5 file.

Examples:
  mpirun -np 2 pottsnuc run --q 3 --size 31 --inverse-fields 0.5:2:0.25 \
      --method fastest --precision 10% -o q3.h5
  pottsnuc resume q3.h5 --precision 5%
  pottsnuc status q3.h5
  pottsnuc export q3.h5 --table runs > runs.csv
  pottsnuc-analyze report q3.h5 -o report

Exit status: 0 if done or stopped cleanly, 1 after a failure, 2 for bad input.
'status' exits with 3 if the campaign is incomplete.
'pottsnuc COMMAND --help' lists a command's options.)";

constexpr const char* kRunExamples = R"(Examples:
  pottsnuc run --q 2 --size 31 --fields 0.8,1,1.25 -o ising.h5
  pottsnuc run --q 2 --size 31 --fields 0.3 --method fastest --precision 5% -o weak.h5
  mpirun -np 64 pottsnuc run campaign.toml --time-limit 12:00:00 -o campaign.h5

A list is written 1,2,5 or start:stop:step. Each combination of the listed values is
one point. Options override the TOML file.

Repeat the command to continue a campaign that was stopped. You may add points, ask
for more replicas or a tighter precision, or raise --max-sweeps.)";

constexpr const char* kResumeExamples = R"(Examples:
  mpirun -np 64 pottsnuc resume q3.h5
  pottsnuc resume q3.h5 --precision 3%
  pottsnuc resume q3.h5 --points 4,5 --method ffs
  pottsnuc resume q3.h5 --drop 6

A dropped or replaced point gets no more runs, but its results stay in the file.
'pottsnuc run --help' explains the settings.)";

std::string option_for(std::string_view key) {
  std::string option = fmt::format("--{}", key);
  std::replace(option.begin(), option.end(), '_', '-');
  return option;
}

/// CLI11 takes the next word for an option's value, even if that word is an option.
void require_value(const CLI::App& app, const std::string& name, const std::string& value) {
  if (value.starts_with('-') &&
      app.get_option_no_throw(value.substr(0, value.find('='))) != nullptr)
    throw InputError(fmt::format("{} needs a value, not {}", name, value));
}

/// The text goes to our own parsers as it was typed.
CLI::Option* add_text(CLI::App& app, const std::string& name, std::string_view value,
                      std::string_view help, std::function<void(const std::string&)> take) {
  const auto callback = [&app, name, take = std::move(take)](const CLI::results_t& texts) {
    require_value(app, name, texts.front());
    if (texts.size() > 1) {
      throw InputError(
          fmt::format("{} is given twice, as {} and {}. Give it once; commas make a list.", name,
                      texts[0], texts[1]));
    }
    take(texts.front());
    return true;
  };
  return app.add_option(name, callback, std::string(help))
      ->type_name(std::string(value))
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

CLI::Option* add_path(CLI::App& app, const std::string& name, std::string_view help, auto& path) {
  return add_text(app, name, "FILE", help, [&path, name](const std::string& text) {
    if (text.empty()) throw InputError(fmt::format("{} is empty. Give a file's name.", name));
    path = text;
  });
}

void add_duration(CLI::App& app, const std::string& name, std::string_view help, auto& seconds) {
  add_text(app, name, "TIME", help, [&seconds, name](const std::string& text) {
    seconds = parse_duration(text, name);
  })->group("This job");
}

void add_key(CLI::App& app, const input::Key& key, std::vector<Override>& options) {
  add_text(app, option_for(key.name), key.placeholder, key.help,
           [&options, key](const std::string& text) {
             options.push_back({std::string(key.name), text});
           })
      ->group("Campaign");
}

/// Takes several words, as the shell makes from `--lattice pore*.txt`.
void add_files_key(CLI::App& app, const input::Key& key, RunCommand& command) {
  const auto take = [&command, key](std::vector<std::string> words) {
    if (words.size() > 1 && words.back().ends_with(".toml") && !command.toml_file) {
      command.toml_file = words.back();
      words.pop_back();
    }
    command.options.push_back({std::string(key.name), words.front(), words});
  };
  app.add_option_function<std::vector<std::string>>(option_for(key.name), take,
                                                    std::string(key.help))
      ->type_name(key.placeholder)
      ->group("Campaign");
}

void add_job_options(CLI::App& app, RunCommand& command) {
  add_duration(app, "--time-limit",
               "Stop cleanly within this time: 90s, 10m, 1-12:00:00. SLURM's time limit is "
               "detected automatically",
               command.time_limit);
  add_duration(app, "--checkpoint-every", "The most work that a crash can lose (default 5m)",
               command.checkpoint_seconds);
  add_duration(app, "--progress-every",
               "Log the progress at this interval (default: a bar, or lines at growing intervals)",
               command.progress_seconds);
  app.add_flag("--free-master", command.free_master,
               "Keep rank 0 from simulating; for jobs of several hundred ranks or more")
      ->group("This job");
}

void add_forecast(CLI::App& app, RunCommand& command) {
  app.add_flag("--forecast", command.forecast,
               "Estimate the cost from a few seconds of trial runs; write nothing");
}

void add_run(CLI::App& app, RunCommand& command) {
  add_path(app, "toml", "A TOML file with campaign options as its keys", command.toml_file);
  add_path(app, "-o,--output", "The HDF5 file for the results", command.output);
  app.add_flag("--dry-run", command.dry_run,
               "Check the input and list the points, without writing anything");
  add_forecast(app, command);
  for (const input::Key& key : input::keys()) {
    if (key.setting != nullptr && std::holds_alternative<SiteValues>(key.setting->domain)) {
      add_files_key(app, key, command);
    } else {
      add_key(app, key, command.options);
    }
  }
  add_job_options(app, command);
  app.footer(kRunExamples);
}

void add_resume(CLI::App& app, RunCommand& command) {
  add_path(app, "file", "The campaign's HDF5 file", command.output)->required();
  add_forecast(app, command);
  Amendment& amendment = command.amendment;
  for (const input::Key& key : input::keys()) {
    if (key.setting == nullptr || !key.setting->resumable) continue;
    // The help of `run` would mislead here, because there are no defaults and no lists.
    input::Key change = key;
    change.help = key.setting->identifies ? "Replace each of --points by a point with this value"
                                          : "Give the points this new value";
    if (key.setting->scans) change.placeholder = "X";
    add_key(app, change, amendment.options);
  }
  const auto add_points = [&app](const std::string& name, std::string_view help,
                                 std::string& list) {
    add_text(app, name, "LIST", help, [&list, name](const std::string& text) {
      if (text.empty()) throw InputError(name + " is empty. Give the numbers of points, like 3,7.");
      list = text;
    })->group("Points");
  };
  add_points("--points", "Change only the points with these numbers (default all)",
             amendment.points);
  add_points("--drop", "Make no more runs of these points", amendment.drop);
  add_points("--undrop", "Continue points that were dropped", amendment.undrop);
  add_job_options(app, command);
  app.footer(kResumeExamples);
}

std::vector<std::string> table_names() {
  std::vector<std::string> names{"points", "estimates"};
  for (const Method* const method : methods()) {
    for (const ResultTable& table : method->storage().tables) {
      if (!table.export_name.empty()) names.push_back(table.export_name);
    }
  }
  names.emplace_back("campaign");
  return names;
}

std::string help_hint(const CLI::App& app) {
  const auto chosen = app.get_subcommands();
  return fmt::format("See 'pottsnuc {}--help'.", chosen.empty() ? "" : chosen[0]->get_name() + ' ');
}

/// The error message for the first argument that CLI11 did not recognize.
std::string explain_extra(const CLI::App& app) {
  std::vector<CommandOptions> commands;
  for (const CLI::App* command : app.get_subcommands({})) {
    auto& names = commands.emplace_back(CommandOptions{command->get_name(), {}}).options;
    for (const CLI::Option* option : command->get_options()) {
      names.insert(names.end(), option->get_lnames().begin(), option->get_lnames().end());
    }
  }
  const auto chosen = app.get_subcommands();
  return pottsnuc::explain_extra(app.remaining(true).front(),
                                 chosen.empty() ? "" : chosen.front()->get_name(), commands);
}

}  // namespace

Command parse_command_line(std::span<char* const> arguments) {
  CLI::App app("Measures how metastable states decay in the 2D q-state Potts model.", "pottsnuc");
  app.set_version_flag("--version", fmt::format("pottsnuc {} ({})", version(), commit()));
  app.require_subcommand(0, 1);

  RunCommand run;
  CLI::App& run_app = *app.add_subcommand("run", "Start, continue or extend a campaign");
  add_run(run_app, run);

  CLI::App& resume_app =
      *app.add_subcommand("resume", "Continue or extend a campaign from its file");
  add_resume(resume_app, run);

  StatusCommand status;
  CLI::App& status_app = *app.add_subcommand("status", "Show the progress and the results so far");
  std::vector<std::string> inputs;
  status_app.add_option("files", inputs, "The campaign's HDF5 file, or the parts of a job array")
      ->type_name("FILE")
      ->required();
  status_app.add_flag("--json", status.json, "Print JSON, for scripts");
  status_app.footer(
      "Example:\n  pottsnuc status q3.h5\n\nIt also works while a job runs, and exits with 3 if "
      "the campaign is incomplete.");

  ExportCommand exported;
  CLI::App& export_app =
      *app.add_subcommand("export", "Print a table as CSV, or the campaign as TOML");
  add_path(export_app, "file", "The campaign's HDF5 file", exported.file)->required();
  export_app.add_option("--table", exported.table, "Which table (default points)")
      ->check(CLI::IsMember(table_names()));
  export_app.footer("Example:\n  pottsnuc export q3.h5 --table runs > runs.csv");

  MergeCommand merge;
  CLI::App& merge_app = *app.add_subcommand("merge", "Join campaigns into a new file");
  merge_app.add_option("inputs", inputs, "The campaigns to join")->type_name("FILE")->required();
  add_path(merge_app, "-o,--output", "The new HDF5 file", merge.output)->required();
  merge_app.footer("Example:\n  pottsnuc merge part-*.h5 -o all.h5");
  app.footer(kOverview);

  std::vector<std::string> reversed;
  for (const std::string_view word : arguments) {
    // CLI11 would take the next word for the value of `--comment=`.
    const bool is_empty = word.starts_with("--") && word.find('=') == word.size() - 1;
    reversed.emplace_back(word);
    if (is_empty) reversed.emplace_back();
  }
  std::reverse(reversed.begin(), reversed.end());
  try {
    app.parse(reversed);
  } catch (const CLI::CallForHelp&) {
    // From version 2.5 on, CLI11 reflows a footer, which would join the examples' lines.
    CLI::App& asked = app.get_subcommands().empty() ? app : *app.get_subcommands().front();
    const std::string examples = asked.get_footer();
    asked.footer(std::string());
    return PrintCommand{app.help() + examples + '\n'};
  } catch (const CLI::CallForVersion& asked) {
    return PrintCommand{fmt::format("{}\n", asked.what())};
  } catch (const CLI::ExtrasError&) {
    throw InputError(fmt::format("{}. {}", explain_extra(app), help_hint(app)));
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}. {}", error.what(), help_hint(app)));
  }

  if (status_app.parsed()) return StatusCommand{{inputs.begin(), inputs.end()}, status.json};
  if (export_app.parsed()) return exported;
  if (merge_app.parsed()) return MergeCommand{{inputs.begin(), inputs.end()}, merge.output};
  run.resume = resume_app.parsed();
  if (!run.resume && !run_app.parsed()) {
    throw InputError("give a command: run, resume, status, export or merge. " + help_hint(app));
  }
  const std::string toml = run.toml_file.value_or("").string();
  if (run.toml_file && toml.find_first_not_of("0123456789.,-") == std::string::npos)
    throw InputError(toml + " is not a TOML file; a list has commas and no spaces, like 3,5.");
  return run;
}

}  // namespace pottsnuc
