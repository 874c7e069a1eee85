// `parameters` and `define`, and the search for names that nothing reads, which are often misspelt.

#include <algorithm>

#include "job/reading.hpp"
#include "text/encoding.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "text/spelling.hpp"
#include "text/suggest.hpp"

namespace twinleap {
namespace {

Words member_names(const Ensemble& ensemble) {
  Words names;
  for (const Input& input : ensemble.inputs) names.push_back(input.name);
  for (const Label& label : ensemble.labels) names.push_back(label.name);
  return names;
}

/// The parameters in use that `lists` give, and that nothing varies: what an unused name may have meant.
Words fixed_parameters(const Reading& reading, const std::vector<Field>& lists) {
  const Words varied = member_names(reading.model.ensemble);
  Words names;
  for (const Field& list : lists) {
    for (const auto& entry : list.json().entries()) {
      const bool fixed = std::find(varied.begin(), varied.end(), entry.first) == varied.end();
      if (fixed && reading.scope.is_read(entry.first)) names.push_back(entry.first);
    }
  }
  return names;
}

std::string remedy_for_unused(const std::string& name, const Words& parameters) {
  if (parameters.empty()) return "use it in a formula, or remove it";
  return "use it in a formula, or name a parameter: " + suggest_among(name, parameters);
}

void check_axes_are_used(Reading& reading, const Words& parameters) {
  for (const Field& axis : reading.job["sweep"].entries()) {
    if (reading.scope.is_read(axis.key())) continue;
    axis.refuse(fmt::format("nothing uses {}, so its members would be alike", in_quotes(axis.key())),
                remedy_for_unused(axis.key(), parameters));
  }
}

/// The parameter that a heading may stand for: "a (km)", "a/km", "a," and "name: a" are meant for `a`.
std::optional<std::string> parameter_meant_by(std::string_view heading, const Words& parameters) {
  if (auto meant = closest(heading.substr(0, heading.find_first_of("([")), parameters)) return meant;
  constexpr std::string_view marks = " #%!$\\'\"`*{}/,;:=";
  heading.remove_prefix(heading.rfind(": ") == std::string_view::npos ? 0 : heading.rfind(": "));
  heading.remove_prefix(std::min(heading.find_first_not_of(marks), heading.size()));
  return closest(heading.substr(0, heading.find_first_of(marks.substr(1))), parameters);
}

std::string advice_for_unused_column(const std::string& name, const Words& parameters) {
  if (const auto meant = parameter_meant_by(name, parameters))
    return fmt::format("did you mean {}?{}", in_quotes(*meant), odd_character_note(name, *meant));
  if (name == "until" || name == "transient") return fmt::format("to use it, write \"{0}\": \"{0}\"", name);
  return {};
}

void check_columns_are_used(Reading& reading, const Words& parameters) {
  const Field table = reading.job["table"];
  Words unused;
  bool any_used = false;
  for (const std::string& name : member_names(reading.model.ensemble)) {
    if (reading.job["sweep"][name]) continue;
    any_used |= reading.scope.is_read(name);
    if (!reading.scope.is_read(name)) unused.push_back(name);
  }
  if (unused.empty()) return;
  if (!any_used) {
    table.refuse(fmt::format("nothing uses any of its columns ({}), so its members would be alike",
                             printable(fmt::to_string(fmt::join(unused, ", ")), 200)),
                 remedy_for_unused(unused.front(), parameters));
  }
  for (const std::string& name : unused) {
    const std::string advice = advice_for_unused_column(name, parameters);
    if (advice.empty()) continue;
    reading.warn(table, fmt::format("nothing uses the column {}, which is only copied to the result; {}",
                                    in_quotes(name), advice));
  }
}

void check_parameters_are_used(Reading& reading, bool has_builtin) {
  const Field own = reading.job["system"]["parameters"];
  const Words parameters = fixed_parameters(reading, {own});
  std::size_t reported = 0;
  NameSet origins;
  for (const Field& parameter : reading.job["parameters"].entries(limits::json_keys)) {
    if (reading.scope.is_read(parameter.key())) continue;
    if (!parameter.origin().empty() && !origins.insert(parameter.origin()).second) continue;
    if (++reported > 100) return;  // each costs a search among all names
    const std::string cause = fmt::format("nothing uses {}", in_quotes(parameter.key()));
    const bool misspelt = !own[parameter.key()] && closest(parameter.key(), parameters);
    // An ω beside a built-in's omega may be a name of the user's own.
    const bool latin = std::all_of(parameter.key().begin(), parameter.key().end(), is_ascii);
    if (misspelt && has_builtin && latin) parameter.refuse(cause, suggest_among(parameter.key(), parameters));
    if (misspelt || has_builtin) {
      reading.warn(parameter, fmt::format("{}; {}", cause, remedy_for_unused(parameter.key(), parameters)));
    }
  }
}

}  // namespace

void declare_parameters(Reading& reading) {
  const Words varied = member_names(reading.model.ensemble);
  NameSet overriding(varied.begin(), varied.end());
  for (const Field& owner : {reading.job, reading.job["system"]}) {
    for (const Field& parameter : owner["parameters"].entries(limits::json_keys)) {
      if (overriding.insert(parameter.key()).second)
        reading.scope.define(parameter, "a parameter", Level::member);
    }
  }
  for (const Field& owner : {reading.job["system"], reading.job}) {
    for (const Field& definition : owner["define"].entries(limits::json_keys)) {
      reading.scope.define(definition, "a definition", Level::differential);
    }
  }
}

void check_for_unused(Reading& reading, bool has_builtin) {
  const Words parameters =
      fixed_parameters(reading, {reading.job["parameters"], reading.job["system"]["parameters"]});
  check_axes_are_used(reading, parameters);
  check_columns_are_used(reading, parameters);
  check_parameters_are_used(reading, has_builtin);
  for (const std::string& doubt : reading.scope.doubts()) reading.model.warnings.push_back(doubt);
  reading.scope.parse_the_rest();
}

}  // namespace twinleap
