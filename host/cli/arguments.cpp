#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "cli/commands.hpp"
#include "plot/style.hpp"
#include "text/format.hpp"
#include "text/suggest.hpp"

namespace twinleap::cli {
namespace {

/// CLI11's own conversions would read 010 as 8, and -1 as a huge count.
template <class Number>
Number number_of(std::string_view flag, std::string_view text, Number least, std::string_view wanted) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || !(number >= least))
    throw InputError(fmt::format("{}: '{}' will not do\n    Give {}.", flag, text, wanted));
  return number;
}

using Reader = std::function<void(const std::string&)>;

CLI::Option* add_value(CLI::App& app, const std::string& flag, const std::string& type,
                       const std::string& help, const Reader& read) {
  return app.add_option_function<std::string>(flag, read, help)->type_name(type);
}

CLI::Option* add_repeated(CLI::App& app, const std::string& flag, const std::string& type,
                          const std::string& help, const Reader& read) {
  const auto read_each = [read](const std::vector<std::string>& values) {
    for (const std::string& value : values) read(value);
  };
  return app.add_option_function<std::vector<std::string>>(flag, read_each, help)
      ->type_name(type)
      ->allow_extra_args(false);
}

void add_seconds(CLI::App& app, const std::string& flag, const std::string& help, double& seconds) {
  add_value(app, flag, "SECONDS", fmt::format("{} (default {})", help, seconds),
            [flag, &seconds](const auto& text) {
              seconds =
                  number_of(flag, text, std::numeric_limits<double>::min(), "a positive number of seconds");
            });
}

void add_path(CLI::App& app, const std::string& flag, const std::string& help, const Reader& read) {
  add_value(app, flag, "FILE", help, [flag, read](const std::string& text) {
    if (text.empty()) throw InputError(fmt::format("{}: the name is empty\n    Give a file's name.", flag));
    read(text);
  });
}

std::pair<std::string, std::string> setting_of(const std::string& text) {
  const std::size_t equals = text.find('=');
  std::string name = text.substr(0, equals);
  if (equals == std::string::npos || CLI::detail::trim(name).empty() || equals + 1 == text.size())
    throw InputError(fmt::format("--set: '{}' is not NAME=VALUE\n    Write it like --set e=0.5.", text));
  return {name, text.substr(equals + 1)};
}

Shard shard_of(const std::string& text) {
  constexpr std::string_view wanted = "K/N, with K from 1 to N, like --shard 3/8";
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos)
    throw InputError(fmt::format("--shard: '{}' will not do\n    Give {}.", text, wanted));
  return {number_of<std::uint64_t>("--shard", text.substr(0, slash), 1, wanted),
          number_of<std::uint64_t>("--shard", text.substr(slash + 1), 1, wanted)};
}

int architecture_of(const std::string& text) {
  constexpr std::string_view wanted = "an architecture, like --arch sm_90";
  return number_of("--arch", std::string_view(text).substr(text.starts_with("sm_") ? 3 : 0), 1, wanted);
}

void add_job(CLI::App& app, Arguments& to) {
  app.add_option("JOB", to.input, "A job file, or an HDF5 result, whose stored job is taken")
      ->required()
      ->type_name("");
  add_repeated(app, "--set", "NAME=VALUE", "Override a parameter or a sweep axis; the value may be a formula",
               [&](const auto& text) { to.settings.push_back(setting_of(text)); });
}

void add_compile_flags(CLI::App& app, Arguments& to) {
  add_job(app, to);
  add_repeated(app, "--arch", "sm_NN", "The GPUs' architectures (default: this machine's, or else sm_80)",
               [&](const auto& text) { to.architectures.push_back(architecture_of(text)); })
      ->delimiter(',');
  add_value(app, "-o,--output", "FOLDER", "Leave the source and the .cubin there", [&](const auto& text) {
    if (text.empty()) throw InputError("--output: the name is empty\n    Give a folder's name.");
    to.kernel_folder = text;
  });
}

void add_job_flags(CLI::App& app, Arguments& to) {
  Options& options = to.options;
  add_job(app, to);
  add_value(app, "--backend", "NAME", "auto (the default), cuda, cpu or reference",
            [&](const auto& text) { options.backend = parse_backend(text); });
  add_value(app, "--threads", "N", "CPU threads (default: every core that the process may use)",
            [&](const auto& text) {
              options.threads = number_of("--threads", text, 0, "a whole number, or 0 for every core");
            });
  add_repeated(
      app, "--device", "I,J", "The GPUs to use, as `twinleap devices` numbers them (default: all)",
      [&](const auto& text) { options.devices.push_back(number_of("--device", text, 0, "a GPU's number")); })
      ->delimiter(',');
}

void add_plot_flags(CLI::App& app, PlotOptions& plot) {
  const auto text = [&](const char* flag, std::string& value, const char* type, const char* help) {
    app.add_option(flag, value, help)->type_name(type)->group("Picture");
  };
  const auto list = [&](const char* flag, std::vector<std::string>& values, const char* type,
                        const char* help) {
    add_repeated(app, flag, type, help,
                 [&values](const std::string& value) {
                   // The comma in q[0,1] separates nothing.
                   const bool continues = !values.empty() && values.back().find('[') != std::string::npos &&
                                          values.back().find(']') == std::string::npos;
                   if (continues)
                     values.back() += "," + value;
                   else
                     values.push_back(value);
                 })
        ->delimiter(',')
        ->group("Picture");
  };
  text("--kind", plot.kind, "KIND",
       "curve, map, scatter, section, bifurcation or orbit (default: what fits)");
  text("--x", plot.x, "COLUMN", "The horizontal axis");
  list("--y", plot.y, "COLUMN", "The vertical axis; several columns make several curves");
  text("--color", plot.color, "COLUMN", "What colour shows: a column, or status");
  list("--log", plot.log, "AXES", "Logarithmic scales: any of x,y,color; or none");
  text("--title", plot.title, "TEXT", "The picture's title");
  text("--recording", plot.recording, "NAME", "Draw the section or the trajectory in place of the rows");
  for (const twinleap::plot::StyleKey& key : twinleap::plot::style_keys)
    add_value(app, key.flag(), key.value, key.help, [&plot, key](const std::string& value) {
      plot.style[key.name] = value;
    })->group("Picture");
}

void add_output_flags(CLI::App& app, Arguments& to, const std::string& fallback) {
  add_path(app, "-o,--output", "A .csv or .h5 file, or - for standard output (default: " + fallback + ")",
           [&](const std::string& text) { to.output.path = text == "-" ? "/dev/stdout" : text; });
  app.add_flag("-q,--quiet", to.quiet, "No progress bar and no summary; warnings still show");
}

void add_run_flags(CLI::App& app, Arguments& to) {
  Output& output = to.output;
  add_job_flags(app, to);
  add_output_flags(app, to, "JOB.csv in this folder");
  add_value(app, "--batch-size", "N", "Members that a device holds at a time; results do not depend on it",
            [&](const auto& text) {
              to.options.batch_size =
                  number_of<std::uint32_t>("--batch-size", text, 1, "a positive whole number");
            });
  add_path(app, "--plot", "Also draw a picture: .png, .svg or .pdf",
           [&](const auto& text) { to.picture = text; });
  add_plot_flags(app, to.plot);

  app.option_defaults()->group("Long runs and clusters");
  app.add_flag("--resume", output.resume, "Continue from the checkpoint, if there is one");
  app.add_flag("--restart", output.restart, "Discard the checkpoint, however much work it holds");
  add_seconds(app, "--checkpoint-every", "The time between checkpoints", output.checkpoint_seconds);
  app.add_flag_callback(
         "--no-checkpoint", [&] { output.checkpoint_seconds = INFINITY; }, "Keep no checkpoint")
      ->excludes("--checkpoint-every");
  add_value(app, "--shard", "K/N", "Run only part K of N, for `twinleap merge`",
            [&](const auto& text) { output.shard = shard_of(text); });
  output.mpi = true;
  app.add_flag_callback(
      "--no-mpi", [&] { output.mpi = false; }, "Run alone, even under mpirun or srun");
}

void add_commands(CLI::App& app, Arguments& to) {
  const auto add = [&](const char* name, ExitStatus (*command)(const Arguments&),
                       const char* help) -> CLI::App& {
    return *app.add_subcommand(name, help)->callback([&to, command] { to.command = command; });
  };
  add_run_flags(add("run", run_command, "Integrate every member of a job"), to);
  add("new", new_command, "Print a commented job to start from")
      .add_option("NAME", to.input, "A system of `twinleap list`; or hamiltonian, metric or equations")
      ->required()
      ->type_name("");
  add("list", list_command, "Show the built-in systems, methods and measures");

  CLI::App& plot = add("plot", plot_command, "Draw a result");
  plot.add_option("RESULT", to.input, "A .csv or .h5 file")->required()->type_name("");
  add_path(plot, "-o,--output,--plot", "A .png, .svg or .pdf file (default: RESULT.png)",
           [&](const auto& text) { to.picture = text; });
  add_path(plot, "--job", "The job that made the result, for its \"plot\" and the meaning of the columns",
           [&](const auto& text) { to.job_of_result = text; });
  add_plot_flags(plot, to.plot);

  add_job_flags(add("check", check_command, "Validate cpu and cuda against the reference back end on a job"),
                to);
  CLI::App& bench = add("bench", bench_command, "Time every back end on a job");
  add_job_flags(bench, to);
  add_seconds(bench, "--seconds", "Roughly how long a timed run may take", to.bench_seconds);
  add_compile_flags(add("compile", compile_command, "Compile a job for a GPU, which need not be here"), to);
  add("devices", devices_command, "Show the back ends and GPUs of this machine");

  CLI::App& merge = add("merge", merge_command, "Join the shards of a job into one result");
  merge.add_option("SHARD", to.shards, "Every shard; or the output that they were run with")
      ->required()
      ->type_name("");
  add_output_flags(merge, to, "the output that they were run with");
}

std::string suggestion(const std::string& word, const std::vector<std::string>& known) {
  const std::optional<std::string> near = closest(word, known);
  return near ? fmt::format("; did you mean '{}'?", *near) : "";
}

std::string explain_command(const CLI::App& app, const std::string& word) {
  if (word.ends_with(".json"))
    return fmt::format("a command must come first\n    Try: twinleap run {}", word);
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  return fmt::format("{}\n    The commands are {}; see `twinleap --help`.",
                     word.empty() ? "no command is given"
                                  : fmt::format("unknown command '{}'{}", word, suggestion(word, names)),
                     fmt::join(names, ", "));
}

std::string explain_flags(const CLI::App& command, const CLI::ParseError& error) {
  std::string cause = error.what();
  if (const std::vector<std::string> extras = command.remaining(); !extras.empty()) {
    const auto flag =
        std::find_if(extras.begin(), extras.end(), [](const auto& word) { return word.starts_with('-'); });
    std::vector<std::string> flags;
    for (const CLI::Option* option : command.get_options())
      for (const std::string& name : option->get_lnames()) flags.push_back("--" + name);
    cause = flag == extras.end() ? fmt::format("unexpected argument '{}'", extras.front())
                                 : fmt::format("unknown flag '{}'{}", *flag,
                                               suggestion(flag->substr(0, flag->find('=')), flags));
  }
  return fmt::format("{0}: {1}\n    See `twinleap {0} --help`.", command.get_name(), cause);
}

}  // namespace

Arguments parse_arguments(int argc, const char* const* argv) {
  Arguments arguments;
  CLI::App app("Integrates ensembles of trajectories on GPUs and SIMD lanes.", "twinleap");
  app.set_version_flag("--version", fmt::format("twinleap {}", version()));
  app.require_subcommand(1);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  add_commands(app, arguments);
  app.footer(
      "To begin:\n  twinleap new schwarzschild > orbits.json\n  twinleap run orbits.json --plot orbits.png");
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& answer) {
    app.exit(answer);
  } catch (const CLI::ParseError& error) {
    const std::vector<CLI::App*> chosen = app.get_subcommands();
    throw InputError(chosen.empty() ? explain_command(app, argc > 1 ? argv[1] : "")
                                    : explain_flags(*chosen.front(), error));
  }
  return arguments;
}

}  // namespace twinleap::cli
