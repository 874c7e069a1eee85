#include "job/reading.hpp"

#include <algorithm>

#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

std::size_t find_status(const Model& model, std::string_view name) {
  const auto named = [&](const StatusName& status) { return status.name == name; };
  return std::find_if(model.statuses.begin(), model.statuses.end(), named) - model.statuses.begin();
}

}  // namespace

void Reading::warn(const Field& place, std::string_view text) {
  model.warnings.push_back(fmt::format("{}: {}", place.place(), text));
}

void Reading::check_column_is_free(const std::string& name, const Field& place) const {
  const auto taken = columns_.find(name);
  if (taken == columns_.end()) return;
  place.refuse(
      fmt::format("the result would have two columns named {}: this, and {}", in_quotes(name), taken->second),
      "rename or remove one of them");
}

void Reading::claim_column(const std::string& name, const Field& place, std::string_view meaning) {
  check_column_is_free(name, place);
  columns_[name] =
      place.path().empty() ? std::string(meaning) : fmt::format("{} ({})", meaning, place.path());
}

int Reading::add_status(const Field& place, std::string advice) {
  const std::string& name = place.key();
  check_name(name, place);
  if (find_status(model, name) < model.statuses.size()) {
    place.refuse(fmt::format("there is a status named {} already", in_quotes(name)), "choose another name");
  }
  model.statuses.push_back({name, std::move(advice)});
  return static_cast<int>(model.statuses.size() - 1);
}

int Reading::status_named(const std::string& name, const std::string& advice) {
  const std::size_t index = find_status(model, name);
  if (index == model.statuses.size()) model.statuses.push_back({name, advice});
  return static_cast<int>(index);
}

void Reading::require(Expr holds, const std::string& status, const std::string& advice) {
  if (graph.constant_value(holds) != 1.0) model.requirements.push_back({holds, status_named(status, advice)});
}

Expr Reading::finite_formula(const Field& field) {
  const Expr e = scope.formula(field, Level::member);
  if (graph.constant_value(e)) scope.number(field);
  return e;
}

Words Reading::variable_names() const {
  Words names;
  for (const Variable& variable : model.variables) names.push_back(variable.name);
  return names;
}

}  // namespace twinleap
