// The embedded pairs: their coefficients, and which jobs get them.
#include <numeric>

#include "job/jobs.hpp"

namespace twinleap::test {
namespace {

/// A rooted tree, or a branch of one, with its density and its elementary weight at each stage.
struct Tree {
  int order;
  double density;
  std::vector<double> weights;
};

/// Adds the trees of this order that grow from `stem` by branches from the `first` on.
void grow(const Tree& stem, const std::vector<Tree>& branches, std::size_t first, int order,
          std::vector<Tree>& trees) {
  if (stem.order == order) return trees.push_back({order, order * stem.density, stem.weights});
  for (std::size_t b = first; b < branches.size() && stem.order + branches[b].order <= order; ++b) {
    Tree grown{stem.order + branches[b].order, stem.density * branches[b].density, stem.weights};
    for (std::size_t s = 0; s < grown.weights.size(); ++s) grown.weights[s] *= branches[b].weights[s];
    grow(grown, branches, b, order, trees);
  }
}

/// Butcher's trees up to the scheme's order, or Nystroem's.
std::vector<Tree> trees_of(const Scheme& scheme) {
  const Tableau& tableau = *scheme.tableau;
  const bool is_nystroem = scheme.family == Family::nystroem;
  std::vector<Tree> trees, branches;
  if (is_nystroem) branches.push_back({1, 1, tableau.nodes});
  for (int order = 1; order <= scheme.order; ++order) {
    const std::size_t known = trees.size();
    grow({1, 1, std::vector<double>(tableau.nodes.size(), 1)}, branches, 0, order, trees);
    for (std::size_t t = known; t < trees.size(); ++t) {
      Tree branch{order + (is_nystroem ? 1 : 0), trees[t].density * (is_nystroem ? order + 1 : 1), {}};
      for (const std::vector<double>& row : tableau.rows)
        branch.weights.push_back(std::inner_product(row.begin(), row.end(), trees[t].weights.begin(), 0.0));
      branches.push_back(branch);
    }
  }
  return trees;
}

TEST(Pairs, MeetEveryOrderCondition) {
  for (const auto& [name, embedded_order, count] : {std::tuple{"verner9", 8, 486}, {"dormand12", 10, 1104}}) {
    const Tableau& tableau = *scheme_named(name).tableau;
    const std::vector<Tree> trees = trees_of(scheme_named(name));
    EXPECT_EQ(trees.size(), count);
    double estimate_sees = 0;
    for (const Tree& tree : trees) {
      const auto sum = [&](const std::vector<double>& weights) {
        return std::inner_product(weights.begin(), weights.end(), tree.weights.begin(), 0.0);
      };
      EXPECT_NEAR(sum(tableau.weights), 1 / tree.density, 1e-14) << name << tree.order;
      if (tree.order > embedded_order) estimate_sees = std::max(estimate_sees, std::abs(sum(tableau.errors)));
      EXPECT_LT(tree.order > embedded_order ? 0 : std::abs(sum(tableau.errors)), 1e-14) << name << tree.order;
    }
    EXPECT_GT(estimate_sees, 1e-7) << name;
  }
  const Tableau& verner = *scheme_named("verner9").tableau;
  for (std::size_t s = 0; s < verner.nodes.size(); ++s)
    EXPECT_NEAR(std::accumulate(verner.rows[s].begin(), verner.rows[s].end(), 0.0), verner.nodes[s], 1e-14);
}

std::string with_rates(const std::string& x, const std::string& v, const std::string& more = "") {
  return R"j("system": {"equations": {"v": ")j" + v + R"j(", "x": ")j" + x +
         R"j("}}, "initial": {"x": 1, "v": 0})j" + more;
}

Family family_for(const std::string& changes) { return model_with(changes).method.scheme.family; }

TEST(Pairs, OnlyASecondOrderSystemIsTakenAsItStands) {
  for (const char* velocity : {"v", "-v/3", "2*(v + 1) - pi"})
    EXPECT_EQ(family_for(with_rates(velocity, "-sin(x) + sign(x)*cos(t)")), Family::nystroem) << velocity;
  for (const char* velocity : {"v^3", "v*cos(t)", "v + t", "v - x", "abs(v)", "sign(v)", "1/v", "v*v"})
    EXPECT_NE(family_for(with_rates(velocity, "-sin(x)")), Family::nystroem) << velocity;
  EXPECT_NE(family_for(with_rates("v", "-sin(x) - v/9")), Family::nystroem);

  const Model model = model_with(with_rates("v", "-sin(x)"));
  EXPECT_EQ(model.variables[0].side, Side::momentum);
  EXPECT_EQ(model.variables[1].side, Side::coordinate);
}

TEST(Pairs, AnyKeyOfTheExtendedSpaceKeepsAJobThere) {
  for (const std::string more : {R"j("method": {"order": 8})j", R"j("method": {"copies": 2})j",
                                 R"j("method": {"partition": ["v"]})j", R"j("step": 0.1)j"})
    EXPECT_TRUE(model_with(with_rates("v", "-exp(x) + log(x)", ", " + more)).method.scheme.is_extended())
        << more;
}

TEST(Pairs, AreForFieldsThatCostMuch) {
  EXPECT_EQ(family_for(with_rates("v", "5*(1 - x^2)*v - x + cos(t)")), Family::extrapolation);
  EXPECT_EQ(family_for(with_rates("v", "x^-4.2 - exp(v)")), Family::differentiated);
  EXPECT_EQ(family_for(with_rates("v", "x^-4.2 - exp(abs(v))")), Family::runge_kutta);
  EXPECT_EQ(family_for(with_rates("v", "x^-4.2 - exp(v)", R"(, "precision": "float")")), Family::runge_kutta);
}

TEST(Pairs, NystroemsDifferentiatesWhatItCannotTakeAsItStands) {
  const std::string named = R"j(, "method": {"scheme": "dormand12")j";
  for (const std::string& job :
       {with_rates("v", "-x - v", named + "}"),
        with_rates("v", "-x", named + R"j(, "time_transform": "1 + x^2"})j"),
        with_rates("v", "-x", named + R"j(}, "measure": [{"mean": "v^2", "name": "m"}])j")})
    EXPECT_EQ(family_for(job), Family::differentiated) << job;
}

}  // namespace
}  // namespace twinleap::test
