// What must hold for any input at all. A refusal is fine; any other exception is a fault.
#pragma once

#include <cmath>
#include <limits>
#include <map>
#include <stdexcept>

#include "formula/derivative.hpp"
#include "formula/evaluator.hpp"
#include "formula/parser.hpp"
#include "job/job_table.hpp"
#include "job/read_job.hpp"
#include "support/files.hpp"
#include "text/encoding.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {

inline void insist(bool holds, const char* claim) {
  if (!holds) throw std::logic_error(claim);
}

/// Python turns a message into a str, which must be valid UTF-8.
inline void insist_on_readable(std::string_view message) {
  insist(valid_utf8_length(message) == message.size(), "a message is UTF-8");
  insist(message.find('\x1b') == std::string_view::npos, "a message cannot drive the terminal");
}

inline void fuzz_formula(std::string_view text) {
  Graph graph;
  const Expr x = graph.new_symbol();
  const Names names{[&](std::string_view name) {
                      return name.size() == 1 || name.find('_') == 1 ? std::optional(x) : std::nullopt;
                    },
                    [] {
                      return Words{"x", "y"};
                    }};
  Indices indices{.sizes = {{"i", 3}, {"j", 2}}, .arrays = {{"q", {{"i", 3}}}, {"w", {{"i", 3}, {"j", 2}}}}};
  indices.terms = max_sum_terms - 1000;  // which keeps a run short, and the limit within reach
  const IndexedNames indexed{&indices, {{"i", 1}}};
  try {
    names_in(text);
    const Expr f = parse_formula(graph, text, names, indexed);
    const std::array roots{f, derivative(graph, f, x)};
    Evaluator(graph, roots)(std::array{0.7});
    parse_condition(graph, text, names);
  } catch (const FormulaError& fault) {
    insist(fault.begin + fault.length <= text.size() + 1, "a fault lies within the formula");
    insist_on_readable(fault.what() + show_fault(text, fault));
  }
}

inline void insist_on_sound(const Model& model) {
  for (const std::string& warning : model.warnings) insist_on_readable(warning);
  for (const Input& input : model.ensemble.inputs) input.value(model.ensemble.size - 1);
  std::vector<Expr> state = of_variables(model, &Variable::symbol);
  state.push_back(model.time);
  for (const Component& component : model.flow.state) {
    insist(!model.graph.depends_on(component.initial, state), "a start reads the inputs alone");
  }
  insist(model.step.has_value() != model.tolerance.has_value(), "a job has a step or a tolerance");
  try {
    insist(read_job({model.resolved_job}).resolved_job == model.resolved_job,
           "resolving twice changes nothing");
  } catch (const InputError& error) {
    throw std::logic_error(std::string("the resolved job is refused: ") + error.what());
  }
}

inline void fuzz_job(std::string_view bytes) {
  Model model;
  try {
    Words warnings;
    // A path could lead anywhere on the machine.
    const Json job = parse_json(decode_text(bytes, "job", warnings), "job"), data = job["data"];
    if (job["table"].text()) return;
    for (const auto& entry : data.entries())
      if (entry.second.has("file")) return;
    model = read_job({std::string(bytes)});
  } catch (const InputError& error) {
    return insist_on_readable(error.what());
  }
  insist_on_sound(model);
}

inline void fuzz_table(std::string_view bytes) {
  const KnownNames known({"a", "e", "x0", "μ"});
  twinleap::Table table;
  Words warnings;
  try {
    table = parse_table(decode_text(bytes, "table", warnings), "table", known, warnings);
  } catch (const InputError& error) {
    return insist_on_readable(error.what());
  }
  for (const std::string& warning : warnings) insist_on_readable(warning);
  for (const TableColumn& column : table)
    insist(column.size() == table.front().size(), "the columns are of one length");
  const std::string stored = to_json_text(table_as_json(table));
  const twinleap::Table again = read_inline_table(Field(parse_json(stored, "job"), "job"), known);
  insist(to_json_text(table_as_json(again)) == stored, "a table reads back from a resolved job");
}

inline void insist_on_meeting_its_points(Graph graph, const DataFunction& function, const Json& points) {
  const Expr argument = graph.new_symbol(), call = call_data(graph, function, argument);
  Evaluator evaluate(graph, {&call, 1});
  const Json x = points["x"], y = points["y"];
  // The last point is reached across its piece, so it has the rounding of that piece's coefficients.
  double rounding = std::numeric_limits<double>::min();
  for (const int array : function.coefficients) rounding += 1e-13 * std::abs((*graph.data)[array].back());
  for (std::size_t i = 0; i < x.items().size(); ++i) {
    const double value = evaluate(std::vector<double>(graph.symbol_count(), *x.items()[i].number()))[0];
    insist(std::abs(value - *y.items()[i].number()) <= (i + 1 < x.items().size() ? 0 : rounding),
           "a function from data meets its points");
  }
}

/// The bytes are the file from which a job takes a function of each kind.
inline void fuzz_data(std::string_view bytes) {
  static const ScratchFolder folder;
  insist(write_whole_file(folder.path() / "data.csv", bytes), "the scratch folder takes a file");
  const std::string job = R"job({
    "system": {"equations": {"x": "v", "v": "line(t) + spline(x)*stairs(t)"}}, "initial": {"x": 0, "v": 0}, "until": 1,
    "data": {"line": {"file": "data.csv"},
             "spline": {"file": "data.csv", "interpolation": "cubic"},
             "stairs": {"file": "data.csv", "y": "P (MPa)", "interpolation": "previous"}}})job";
  Model model;
  try {
    model = read_job({job, "job", folder.path()});
  } catch (const InputError& error) {
    return insist_on_readable(error.what());
  }
  insist_on_sound(model);
  const Json data = parse_json(model.resolved_job, "job")["data"];
  for (const DataFunction& function : model.data) {
    insist(!data[function.name].has("file"), "a resolved job needs no file");
    insist_on_meeting_its_points(model.graph, function, data[function.name]);
  }
}

inline std::map<std::string, void (*)(std::string_view)> fuzz_targets() {
  return {{"formula", fuzz_formula}, {"job", fuzz_job}, {"table", fuzz_table}, {"data", fuzz_data}};
}

}  // namespace twinleap::test
