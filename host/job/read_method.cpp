// `method`, after compose_job has written its preset out.

#include <algorithm>

#include "job/defaults.hpp"
#include "job/method_rules.hpp"
#include "job/word.hpp"
#include "model/second_order.hpp"
#include "model/stiffness.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

constexpr std::uint64_t most_copies = 16, highest_extrapolation = 24;
constexpr std::array keys_of_extended_space{"word",      "mix",   "coupling", "projection",
                                            "partition", "omega", "copies"};

template <class Entry>
const Entry& read_named(const Field& field, std::span<const Entry> table) {
  Words names;
  for (const Entry& entry : table) names.emplace_back(entry.name);
  return table[field.choice(field.key(), names)];
}

std::vector<Field> read_pair(const Field& field, std::string_view example) {
  if (field.json().items().size() != 2)
    field.refuse("this must be a list of two", fmt::format("write it like {}", example));
  return field.items();
}

Weights read_weights(Reading& reading, const Field& field, std::string_view example) {
  const std::vector<Field> pair = read_pair(field, example);
  return {reading.scope.number(pair[0]), reading.scope.number(pair[1])};
}

void read_partition(Reading& reading, const Field& field) {
  if (reading.model.hamiltonian) {
    field.refuse("a Hamiltonian system is partitioned already, into coordinates and momenta",
                 "remove this, or set it to null");
  }
  const Words names = reading.variable_names();
  const std::vector<Field> listed = field.items(limits::variables);
  for (const Field& name : listed) {
    Side& side = reading.model.variables[name.choice("variable", names)].side;
    if (side == Side::momentum) name.refuse("this variable is listed twice", "remove one of the two");
    side = Side::momentum;
  }
  if (listed.size() == names.size())
    field.refuse("this takes every variable", "leave at least one for Q to move");
}

void read_extended_space(Reading& reading, const Field& field) {
  Model& model = reading.model;
  Method& method = model.method;
  if (field["partition"]) read_partition(reading, field["partition"]);
  if (field["word"]) {
    const auto is_momentum = [](const Variable& v) { return v.side == Side::momentum; };
    method.word =
        read_word(field["word"], std::any_of(model.variables.begin(), model.variables.end(), is_momentum));
  }
  if (field["mix"]) {
    constexpr std::string_view example = "\"mix\": [[1, 0], [1, 0]]";
    const std::vector<Field> maps = read_pair(field["mix"], example);
    method.mix = {read_weights(reading, maps[0], example), read_weights(reading, maps[1], example)};
  }
  if (field["coupling"]) method.coupling = read_named(field["coupling"], couplings()).coupling;
  if (field["projection"]) method.projection = read_weights(reading, field["projection"], "[0.5, 0.5]");
  if (field["copies"])
    method.copies = static_cast<int>(reading.scope.whole_number(field["copies"], 2, most_copies));
  if (field["omega"]) method.omega = reading.finite_formula(field["omega"]);
}

void read_scheme(Reading& reading, const Field& field) {
  Method& method = reading.model.method;
  if (field["scheme"]) {
    method.scheme = read_named(field["scheme"], schemes());
  } else if (!obstacle_to_splitting(method).empty()) {
    method.scheme = scheme_named(defaults::composition);
  } else if (reading.model.tolerance && method.coupling == Coupling::project) {
    method.scheme = scheme_named("extrapolation");
    method.scheme.order = defaults::extrapolation_order(*reading.model.tolerance);
  } else {
    method.scheme = scheme_named(defaults::splitting);
  }
  if (const Field order = field["order"]) {
    if (method.scheme.family != Family::extrapolation) {
      order.refuse("only the scheme 'extrapolation' has an order to choose",
                   "remove this, and choose a 'scheme' of that order");
    }
    method.scheme.order = static_cast<int>(reading.scope.whole_number(order, 2, highest_extrapolation));
    if (method.scheme.order % 2 != 0) order.refuse("extrapolation has even orders only", "give 4, 6, 8, ..");
  }
  if (method.scheme.is_extended()) return;
  for (const char* key : keys_of_extended_space) {
    if (field[key]) {
      field[key].refuse(
          fmt::format("'{}' works on one copy, outside the extended phase space", method.scheme.name),
          "remove this");
    }
  }
  method.copies = 1;
}

/// H = T(p) + V(q, t), as far as the formulas show.
bool is_separable(const Model& model) {
  if (!model.hamiltonian) return false;
  std::array<std::vector<Expr>, 2> symbols{{{model.time}, {}}}, rates;
  for (const Variable& variable : model.variables) {
    symbols[variable.side == Side::momentum].push_back(variable.symbol);
    rates[variable.side == Side::momentum].push_back(variable.rate);
  }
  for (const int side : {0, 1}) {
    const std::vector<Expr> nodes = model.graph.reachable(rates[side]);
    if (std::find_first_of(nodes.begin(), nodes.end(), symbols[side].begin(), symbols[side].end()) !=
        nodes.end())
      return false;
  }
  return true;
}

bool leaves_the_choice(const Field& method) {
  const std::vector<Field> keys = method.entries();
  return std::all_of(keys.begin(), keys.end(), [](const Field& f) {
    return f.key() == "compensated" || f.key() == "divergence_limit";
  });
}

bool leaves_the_scheme(const Field& method) {
  return !method["scheme"] && !method["order"] &&
         std::none_of(keys_of_extended_space.begin(), keys_of_extended_space.end(),
                      [&](const char* key) { return static_cast<bool>(method[key]); });
}

/// A time transformation makes a system one of first order, and a mean needs momenta within the step.
std::optional<std::vector<Side>> sides_for_nystroem(const Model& model) {
  const bool has_means = std::any_of(model.measures.begin(), model.measures.end(), is_a_mean);
  return model.method.time_transform || has_means ? std::nullopt : second_order_sides(model);
}

/// Takes an embedded pair where the job leaves that open and it pays, and fits a Nystroem pair to the system.
void settle_scheme(Model& model, const Field& field) {
  Method& method = model.method;
  const bool is_open = model.tolerance && leaves_the_scheme(field);
  if (!is_open && method.scheme.family != Family::nystroem) return;
  if (const auto sides = sides_for_nystroem(model)) {
    for (std::size_t i = 0; i < sides->size(); ++i) model.variables[i].side = (*sides)[i];
    method.scheme = scheme_named(defaults::second_order_pair);
  } else {
    if (is_open) method.scheme = defaults::quickest_scheme(model);
    if (method.scheme.family == Family::nystroem) method.scheme.family = Family::differentiated;
  }
  if (!method.scheme.is_extended()) method.copies = 1;
  method.yields_to_stiffness = is_open && method.scheme.family != Family::nystroem && may_turn_stiff(model);
}

}  // namespace

void read_method(Reading& reading) {
  Model& model = reading.model;
  Method& method = model.method;
  const Field field = reading.job["method"];
  read_extended_space(reading, field);
  read_scheme(reading, field);
  if (const Field transform = field["time_transform"]) {
    method.time_transform = reading.scope.formula(transform, Level::state);
    if (reading.graph.constant_value(*method.time_transform) && reading.scope.number(transform) <= 0) {
      transform.refuse("a time transformation must be positive", "give dt/ds, as in \"r^2\"");
    }
  }
  if (model.step && leaves_the_choice(field) && is_separable(model)) method.copies = 1;
  check_method(reading, field);
}

void settle_method(Reading& reading) {
  Model& model = reading.model;
  Method& method = model.method;
  const Field field = reading.job["method"];
  settle_scheme(model, field);
  method.compensated = field["compensated"] ? field["compensated"].boolean() : defaults::compensated(model);
  if (!method.compensated && defaults::is_below_rounding(model)) {
    field["compensated"].refuse("plain sums round by more than this tolerance allows",
                                "remove this, or loosen the tolerance");
  }
  if (auto& tolerance = model.tolerance) {
    // Tangent vectors never have compensated sums.
    tolerance->of_tangents =
        std::max({tolerance->relative, tolerance->absolute, defaults::rounding_floor(model)});
    tolerance->tangent_noise = defaults::rounding_floor(model) / 16 / tolerance->of_tangents;
  }
  const Field limit = field["divergence_limit"];
  method.divergence_limit = limit ? reading.scope.number(limit) : defaults::divergence_limit(method);
  if (method.divergence_limit <= 0)
    limit.refuse("the limit must be positive", "to switch the check off, give a large one, such as 1e30");
}

}  // namespace twinleap
