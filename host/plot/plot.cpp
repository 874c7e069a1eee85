#include "plot/plot.hpp"

#include "hdf5/stored_job.hpp"
#include "output/pending_file.hpp"
#include "plot/job_options.hpp"
#include "plot/kinds.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace plot {
namespace {

/// A word as the user's shell should be given it.
std::string shell_word(const std::string& word) {
  std::string quoted;
  bool plain = !word.empty();
  for (const char c : word) {
    plain = plain &&
            (std::isalnum(static_cast<unsigned char>(c)) || std::string_view("_-./,").find(c) != word.npos);
    quoted += c == '\'' ? "'\\''" : std::string(1, c);
  }
  return plain ? word : "'" + quoted + "'";
}

std::string plot_command(const std::filesystem::path& result, const std::filesystem::path& picture,
                         const PlotOptions& options) {
  std::string command = fmt::format("twinleap plot {} -o {}", shell_word(result), shell_word(picture));
  const auto add = [&](const char* flag, const std::string& value) {
    if (!value.empty()) command += fmt::format(" --{} {}", flag, shell_word(value));
  };
  add("kind", options.kind);
  add("recording", options.recording);
  add("x", options.x);
  for (const auto& name : options.y) add("y", name);
  add("color", options.color);
  for (const auto& scale : options.log) add("log", scale);
  add("title", options.title);
  for (const StyleKey& key : style_keys)
    if (const auto given = options.style.find(key.name); given != options.style.end())
      command += fmt::format(" {} {}", key.flag(), shell_word(given->second));
  return command;
}

std::unique_ptr<StoredResult> open_result(const std::filesystem::path& path, const Outline* known) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored))
    refuse(path.string(), "there is no such result file",
           "give the .csv or .h5 file that `twinleap run` wrote");
  return is_hdf5_file(path) ? open_hdf5_result(path) : open_csv_result(path, known);
}

/// gnuplot does not notice a full disk.
bool is_whole_picture(const std::filesystem::path& path, const std::string& format) {
  if (!std::filesystem::is_regular_file(path)) return true;
  const std::string bytes = read_whole_file(path).value_or("");
  const char* trailer = format == "png" ? "IEND\xae\x42\x60\x82" : format == "svg" ? "</svg>" : "%%EOF";
  return bytes.find(trailer, bytes.size() - std::min<std::size_t>(bytes.size(), 32)) != bytes.npos;
}

/// RESULT.section.csv stands for the section of RESULT.csv, which holds its members' statuses.
std::filesystem::path main_file(const std::filesystem::path& path, PlotOptions& options, const Model* model) {
  const auto stem = path.stem();
  auto main = path.parent_path() / (stem.stem().string() + path.extension().string());
  std::error_code ignored;
  const bool is_recording = stem.extension() == ".section" || stem.extension() == ".trajectory";
  if (!is_recording || model || is_hdf5_file(path) || !std::filesystem::exists(main, ignored)) return path;
  options.recording = stem.extension().string().substr(1);
  return main;
}

Figure figure_of(const StoredResult& result, const Request& request) {
  Data data(result, request);
  return compose(data);
}

}  // namespace
}  // namespace plot

std::vector<std::string> plot_warnings(const Model& model, const std::string& place) {
  if (model.resolved_job.find("\"plot\"") == std::string::npos) return {};  // A table makes it long.
  return plot::job_warnings(parse_json(model.resolved_job, place), place);
}

void check_plot(const Model& model, const std::filesystem::path& picture, const PlotOptions& options) {
  plot::picture_format(picture);
  plot::make_request(plot::outline_of(model), options, "");
  const PendingFile trial(picture);
}

void plot_result(const std::filesystem::path& result, const std::filesystem::path& picture,
                 const PlotOptions& options, const Model* model,
                 const std::function<void(const std::string&)>& warn) {
  const std::string format = plot::picture_format(picture);
  const Outline known = model ? plot::outline_of(*model) : Outline();
  PlotOptions given = options;
  const auto stored = plot::open_result(plot::main_file(result, given, model), model ? &known : nullptr);
  Outline outline = stored->outline();
  if (model) outline.job = known.job;
  const auto request = plot::make_request(outline, given, result.string());
  if (!model)
    for (const auto& warning : plot::job_warnings(request.job, result.string())) warn(warning);
  for (const auto& warning : request.warnings) warn(warning);
  const auto gnuplot = find_program("gnuplot");
  if (!gnuplot)
    throw Error(
        fmt::format("{} was not drawn, because gnuplot is not installed; the data is in {}\n"
                    "    install it (on Debian or Ubuntu: sudo apt-get install gnuplot-nox), then: {}",
                    picture.string(), result.string(), plot::plot_command(result, picture, request.options)));

  PendingFile pending(picture);
  const std::string script = plot::gnuplot_script(plot::figure_of(*stored, request), format, pending.path());
  const auto run = run_process({gnuplot->string(), "--default-settings"}, script);
  if (run.status != 0 || !plot::is_whole_picture(pending.path(), format))
    throw Error(fmt::format(
        "{}: gnuplot could not write the picture: {}\n    twinleap needs free space there, and gnuplot 5.2 "
        "or later with cairo",
        picture.string(),
        printable(run.output.substr(run.output.size() - std::min<std::size_t>(run.output.size(), 200)),
                  200)));
  pending.commit();
}

}  // namespace twinleap
