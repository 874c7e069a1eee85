#include "job/method_rules.hpp"

#include "job/defaults.hpp"
#include "job/word.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

bool mixes(const Method& method) { return method.mix != Method{}.mix; }

void check_tao(const Model& model, const Field& field) {
  if (model.method.coupling != Coupling::tao) {
    if (field["omega"])
      field["omega"].refuse("only the coupling 'tao' has an omega",
                            "add \"coupling\": \"tao\", or remove this");
    return;
  }
  if (!model.hamiltonian) {
    field["coupling"].refuse("'tao' rotates coordinates into their momenta, so it needs a Hamiltonian",
                             "use 'project'");
  }
  if (mixes(model.method))
    field["mix"].refuse("the rotation of 'tao' takes the place of mixing", "remove 'mix'");
  field.required("omega", "'tao' needs the strength of its binding, as in \"omega\": 20");
}

void check_many_copies(const Method& method, const Field& field) {
  if (method.copies <= 2) return;
  const Method plain;
  const auto only_for_two = [&](bool given, const char* key, std::string_view remedy) {
    if (given)
      field[key].refuse(fmt::format("this is defined for 2 copies, and the method has {}", method.copies),
                        remedy);
  };
  only_for_two(method.word != plain.word, "word", "remove it: more copies have a word of their own");
  only_for_two(mixes(method), "mix", "remove it");
  only_for_two(method.projection != plain.projection, "projection",
               "remove it: the projection is their mean");
  only_for_two(method.coupling != Coupling::none && method.coupling != Coupling::project, "coupling",
               "use 'project' or 'none'");
}

void check_extrapolation(const Method& method, const Field& field) {
  if (mixes(method)) {
    field["mix"].refuse("extrapolation needs an error series in h^2, which mixing spoils", "remove 'mix'");
  }
  if (method.coupling != Coupling::project) {
    field["coupling"].refuse("extrapolation needs copies that are equal at the start of each step",
                             "use 'project'");
  }
}

/// Why the gap between the copies is not the error of one step; empty when it is.
std::string_view obstacle_to_tolerance(const Method& method) {
  if (method.scheme.family == Family::implicit_midpoint)
    return "the implicit midpoint rule has only one copy";
  if (method.coupling != Coupling::project)
    return "only the coupling 'project' starts each step with equal copies";
  if (mixes(method)) return "mixing hides the gap between the copies";
  if (spells_out_clocks(method.word)) return "the word spells out T and T~";
  return is_two_flows(method.word) ? "" : "the word is not one flow and then the other";
}

}  // namespace

std::span<const CouplingName> couplings() {
  static constexpr std::array<CouplingName, 5> table{{
      {Coupling::project, "project", "projects the copies to one point after each step; the default"},
      {Coupling::none, "none", "leaves the copies alone (Pihajoki 2015)"},
      {Coupling::swap, "swap", "swaps the copies' momenta after each step"},
      {Coupling::symmetric, "symmetric",
       "an implicit projection that is symplectic (Jayawardana and Ohsawa 2023)"},
      {Coupling::tao, "tao", "binds the copies by a rotation of strength omega (Tao 2016)"},
  }};
  return table;
}

std::string_view obstacle_to_splitting(const Method& method) {
  if (mixes(method)) return "it has no leapfrogs for the mixing maps to act in";
  if (method.coupling == Coupling::tao) return "it has no leapfrogs for the rotation of 'tao' to act in";
  if (method.copies > 2) return "it alternates two flows, and more than 2 copies have more";
  return is_two_flows(method.word) ? "" : "it needs a word that is one flow and then the other, with no T";
}

void check_method(Reading& reading, const Field& field) {
  const Model& model = reading.model;
  const Method& method = model.method;
  check_tao(model, field);
  check_many_copies(method, field);
  if (method.scheme.family == Family::extrapolation) check_extrapolation(method, field);
  if (const auto why = obstacle_to_splitting(method);
      method.scheme.family == Family::splitting && !why.empty()) {
    field["scheme"].refuse(fmt::format("'{}' is a splitting: {}", method.scheme.name, why),
                           fmt::format("use a composition, such as '{}'", defaults::composition));
  }
  if (method.coupling == Coupling::symmetric && method.projection != Method{}.projection) {
    field["projection"].refuse("the coupling 'symmetric' makes its own projection", "remove this");
  }
  if (method.time_transform && spells_out_clocks(method.word)) {
    field["word"].refuse("T and T~ cannot move a time that 'time_transform' has made a variable",
                         "leave them out of the word");
  }
  if (const auto why = obstacle_to_tolerance(method); model.tolerance && !why.empty()) {
    field.refuse(fmt::format("this method has no error estimate for steps by tolerance: {}", why),
                 "give a 'step', or use the default method");
  }
  if (mixes(method) && method.scheme.weights.size() > 1) {
    reading.warn(field["mix"],
                 fmt::format("mixing inside a composition loses the order of '{}', down to 2; for its "
                             "full order, remove 'mix' and let a coupling act once a step",
                             method.scheme.name));
  }
}

}  // namespace twinleap
