#pragma once

#include "numerics/jobs.hpp"

namespace twinleap::test {

struct Pairing {
  std::string name, entries;  ///< The entries of `method`.
  int order;
  bool valid = true;
  Reach reach = Reach::reference;
};

/// Every scheme with every coupling, then the other ways to build a step.
inline std::vector<Pairing> pairings() {
  const std::map<std::string, int> orders{{"leapfrog", 2},          {"yoshida4", 4},     {"suzuki4", 4},
                                          {"kahan_li6", 6},         {"kahan_li8", 8},    {"sofroniou10", 10},
                                          {"blanes_moan4", 4},      {"blanes_moan6", 6}, {"extrapolation", 8},
                                          {"implicit_midpoint", 2}, {"verner9", 9},      {"dormand12", 12},
                                          {"rosenbrock", 5}};
  std::vector<Pairing> all;
  for (const Scheme& scheme : schemes()) {
    const std::string name(scheme.name);
    for (const std::string coupling : {"none", "project", "swap", "symmetric", "tao"}) {
      const bool valid = scheme.family == Family::composition ||
                         (scheme.family == Family::splitting && coupling != "tao") ||
                         (scheme.family == Family::extrapolation && coupling == "project");
      all.push_back({fmt::format("{}_{}", name, coupling),
                     fmt::format(R"("scheme": "{}", "coupling": "{}"{})", name, coupling,
                                 coupling == "tao" ? R"(, "omega": 2)" : ""),
                     orders.at(name), valid});
    }
  }
  all.insert(all.end(),
             {
                 {"implicit_midpoint", R"("scheme": "implicit_midpoint")", 2},
                 {"verner9", R"("scheme": "verner9")", 9},
                 {"rosenbrock", R"("scheme": "rosenbrock")", 5},
                 {"extrapolation_4", R"("scheme": "extrapolation", "order": 4)", 4},
                 {"extrapolation_12", R"("scheme": "extrapolation", "order": 12)", 12},
                 {"extrapolation_3_copies", R"("scheme": "extrapolation", "order": 6, "copies": 3)", 6},
                 {"kahan_li6_3_copies_none", R"("scheme": "kahan_li6", "copies": 3, "coupling": "none")", 6},
                 {"suzuki4_5_copies", R"("scheme": "suzuki4", "copies": 5)", 4},
                 {"word_of_four_flows", R"("scheme": "kahan_li6", "word": "Q Q~ P P~")", 6},
                 {"word_with_clocks", R"("scheme": "kahan_li6", "word": "Q P~ T~ Q~ P T")", 6},
                 {"splitting_from_flow_b",
                  R"("scheme": "blanes_moan4", "word": "Q~ P Q P~", "projection": [0.25, 0.7])", 4},
                 {"mixing_in_a_composition",
                  R"("scheme": "kahan_li6", "mix": [[1, 0], [1, 0]], "coupling": "none")", 2},
             });
  return all;
}

inline std::vector<Pairing> valid_pairings() {
  std::vector<Pairing> valid = pairings();
  std::erase_if(valid, [](const Pairing& pairing) { return !pairing.valid; });
  return valid;
}

}  // namespace twinleap::test
