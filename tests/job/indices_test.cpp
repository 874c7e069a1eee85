// Indices, subscripts and sums, as they are read. tests/physics/many_bodies.cpp runs them.

#include <random>

#include "job/jobs.hpp"
#include "text/format.hpp"

namespace twinleap::test {
namespace {

constexpr std::string_view four_decays = R"j({
  "system": {"indices": {"i": 4, "j": 4, "a": 2}, "parameters": {"k[i]": "i + 1"}, "equations": {"x[i]": "-k[i]*x[i]"}},
  "initial": {"x[i]": "10^i"}, "until": 1})j";

std::string with_rate(const std::string& rate, const std::string& more = "") {
  return fmt::format(
      R"j("system": {{"indices": {{"i": 4, "j": 4, "a": 2}}, "equations": {{"x[i]": "{}"}}{}}})j", rate,
      more);
}

std::vector<double> first_rates(const Model& model, std::uint64_t member = 0) {
  std::vector<Expr> rates = of_variables(model, &Variable::rate);
  Point start;
  const std::vector<double> values = start_of(model, member);
  for (std::size_t v = 0; v < values.size(); ++v) start[model.variables[v].symbol] = values[v];
  return values_at(model, rates, start, member);
}

std::vector<double> rates_of(const std::string& rate, const std::string& more = "") {
  const Model model = model_with(with_rate(rate, more), four_decays);
  EXPECT_THAT(model.warnings, IsEmpty()) << rate;
  return first_rates(model);
}

TEST(Indices, SubscriptsWrapAndAnIndexIsANumber) {
  EXPECT_THAT(rates_of("x[i + 1] - x[i - 6]"), ElementsAre(-90, -900, 999, -9));
  EXPECT_THAT(rates_of("x[-1] + i/2"), ElementsAre(1000, 1000.5, 1001, 1001.5));
  EXPECT_THAT(rates_of("x[floor(i/2)] + x_1"), ElementsAre(11, 11, 20, 20));
  EXPECT_THAT(rates_of("x[next[i]]", R"j(, "parameters": {"next[i]": [2, 0, 3, 1]})j"),
              ElementsAre(100, 1, 1000, 10));
  EXPECT_THAT(rates_of("x[i] > 5 and x[i] < 500"), ElementsAre(0, 1, 1, 0));
}

TEST(Indices, SumsProductsAndExtremes) {
  EXPECT_THAT(rates_of("sum(j, a, a*x[j]) + i"), ElementsAre(1111, 1112, 1113, 1114));
  EXPECT_THAT(rates_of("sum(i, x[i]) - x[i]"), ElementsAre(1110, 1101, 1011, 111));
  EXPECT_THAT(rates_of("sum(j, j) + product(a, x[i + a])"), ElementsAre(16, 1006, 100006, 1006));
  EXPECT_THAT(rates_of("max(j, x[j]) + min(a, x[i + a])"), ElementsAre(1001, 1010, 1100, 1001));
  EXPECT_THAT(rates_of("max(i, 2)"), ElementsAre(2, 2, 2, 3));
}

TEST(Indices, ABranchThatTheyRuleOutIsNeverBuilt) {
  // Built, these would have a subscript of 1/2, a definition that reads itself, and too many terms.
  EXPECT_THAT(rates_of("if(mod(i, 2) == 0, x[i/2], 0)"), ElementsAre(1, 0, 10, 0));
  EXPECT_THAT(rates_of("if(x[0] > 0 and not (i == 1 or i == 3), x[i/2], 0)"), ElementsAre(1, 0, 10, 0));
  EXPECT_THAT(rates_of("s[i]", R"j(, "define": {"s[i]": "x[i] + if(i > 0, s[i - 1], 0)"})j"),
              ElementsAre(1, 11, 111, 1111));
  std::string huge = "x[j]";
  for (int depth = 0; depth < 20; ++depth) huge = fmt::format("sum(j, {})", huge);
  EXPECT_THAT(rates_of("if(i > 9, " + huge + ", 1)"), ElementsAre(1, 1, 1, 1));

  const Model model = model_with(
      with_rate("sum(j, if(i < j, w[i,j], 0))", R"j(, "define": {"w[i,j]": "atan2(x[i], x[j])"})j"),
      four_decays);
  int built = 0;
  for (std::uint32_t id = 0; id < model.graph.size(); ++id)
    built += model.graph[Expr{id}].op == Op::atan2 ? 1 : 0;
  EXPECT_EQ(built, 6);
}

TEST(Indices, AChainOfElementsMayBeLongerThanTheStackIsDeep) {
  const Model model =
      model_with(R"j("system": {"indices": {"i": 1, "n": 5000}, "equations": {"x[i]": "s[-1]"},
                                                "define": {"s[n]": "if(n == 0, 0, s[n - 1] + n)"}})j",
                 four_decays);
  EXPECT_THAT(first_rates(model), ElementsAre(5000 * 4999 / 2));
}

TEST(Indices, TheNarrowerEntryWinsAndKeepsTheOrder) {
  const Model model = model_with(R"j(
    "system": {"indices": {"i": 2, "j": 2, "a": 3}, "equations": {"u[1,1]": 7, "y": 0, "u[i,a]": "A[i,a]"},
               "parameters": {"A[i,a]": [[1, 2, 3], 4], "A[i,i + 2]": "-i"}},
    "initial": {"u[i,a]": "10*i + a", "u[0,a]": [5, 6, 7], "u[0,-1]": "u[1,2] + 1", "y": 9})j",
                                 four_decays);
  EXPECT_THAT(names_of(model.variables),
              ElementsAre("y", "u_0_0", "u_0_1", "u_0_2", "u_1_0", "u_1_1", "u_1_2"));
  EXPECT_THAT(start_of(model), ElementsAre(9, 5, 6, 13, 10, 11, 12));
  EXPECT_THAT(first_rates(model), ElementsAre(0, 1, 2, 0, -1, 7, 4));
}

TEST(Indices, ElementsAreSweptListedAndSet) {
  const Model swept = model_with(
      R"j("sweep": {"k[a]": [[5, 6], {"from": 7, "to": 8, "count": 2}], "k_3": [9]})j", four_decays);
  EXPECT_THAT(names_of(swept.ensemble.inputs), ElementsAre("k_0", "k_1", "k_3"));
  EXPECT_THAT(first_rates(swept, 1), ElementsAre(-5, -80, -300, -9000));

  const Model listed =
      model_with(R"j("table": {"k[a]": [[5, 6], [7, 8], [0, 0]], "k[-1]": [1, 2, 3], "w[kg]": [0, 0, 0]})j",
                 four_decays);
  EXPECT_THAT(names_of(listed.ensemble.inputs), ElementsAre("k_0", "k_1", "k_3", "w[kg]"));
  EXPECT_THAT(first_rates(listed, 1), ElementsAre(-7, -80, -300, -2000));
  EXPECT_EQ(first_rates(read_job({listed.resolved_job}), 1), first_rates(listed, 1));

  JobSource source = job_with(R"j("sweep": {"k[1]": [1, 2]})j", four_decays);
  source.overrides = {{"k_1", "7"}, {"k[2]", "8"}};
  EXPECT_THAT(first_rates(read_job(source)), ElementsAre(-1, -70, -800, -4000));
  JobSource flat = job_with(R"j("parameters": {"k[i]": 1}, "sweep": {"k_1": [1, 2]}, "table": {"k_2": [1]})j",
                            four_decays);
  flat.overrides = source.overrides;
  EXPECT_THAT(first_rates(read_job(flat)), ElementsAre(-1, -70, -800, -1000));
  JobSource outranked = job_with(R"j("sweep": {"k[i]": [1, 2]})j", four_decays);
  outranked.overrides = source.overrides;
  EXPECT_THAT(refusal(outranked), HasSubstr("would outrank it"));
}

TEST(Indices, AParameterMayGiveASize) {
  JobSource source = job_with(
      R"j("system": {"indices": {"i": "N"}, "parameters": {"N": 2}, "equations": {"x[i]": 1, "x[N - 1]": 2}})j",
      four_decays);
  source.overrides = {{"N", "3"}};
  EXPECT_THAT(first_rates(read_job(source)), ElementsAre(1, 1, 2));
  EXPECT_THAT(refusal(job_with(R"j("system": "n_body", "parameters": {"m[i]": [1, 2]})j", "{}")),
              HasSubstr("change 'bodies'"));
}

TEST(Indices, NameMomentaDifferentialsAndAPartition) {
  const Model flat = model_with(
      R"j("system": {"indices": {"a": 2}, "coordinates": ["t", "x[a]"], "metric": "-dt^2 + sum(a, dx[a]^2)"},
                                   "initial": {"t": 0, "x[a]": 0, "p_x[a]": 2})j",
      four_decays);
  EXPECT_THAT(names_of(flat.variables), ElementsAre("t", "x_0", "x_1", "p_t", "p_x_0", "p_x_1"));
  EXPECT_THAT(first_rates(flat), Pointwise(DoubleNear(1e-14), {3, 2, 2, 0, 0, 0}));
  const Model parted = model_with(R"j("method": {"partition": ["x[2*a + 1]"]})j", four_decays);
  for (std::size_t v = 0; v < 4; ++v) EXPECT_EQ(parted.variables[v].side == Side::momentum, v % 2 == 1);
}

TEST(Indices, ALikelySlipThatWrapsGetsOneWarning) {
  EXPECT_THAT(model_with(with_rate("x[4]"), four_decays).warnings,
              ElementsAre(HasSubstr("runs from 0 to 3")));
  EXPECT_THAT(model_with(with_rate("c[i]", R"j(, "parameters": {"c[a]": 1})j"), four_decays).warnings,
              ElementsAre(HasSubstr("write mod(i, 2)")));
  EXPECT_THAT(model_with(R"j("initial": {"x[i]": 0, "x[4]": 1})j", four_decays).warnings,
              ElementsAre(HasSubstr("4 wraps around to 0")));
  const std::string_view bodies = R"({"system": "n_body"})";
  EXPECT_THAT(model_with(R"j("parameters": {"a[i]": [0, 1, 2], "bodies": 3})j", bodies).warnings, IsEmpty());
  EXPECT_THAT(model_with(R"j("parameters": {"tilt[i]": 0})j", bodies).warnings,
              ElementsAre(HasSubstr("nothing uses")));
}

TEST(Indices, AWrongSubscriptGetsItsPlaceAndCause) {
  EXPECT_EQ(refusal(job_with(with_rate("1 + x[i/2]"), four_decays)),
            "job.json: system.equations.x[i]: the subscript is 0.5 (where i = 1), not a whole number\n"
            "    1 + x[i/2]\n"
            "          ^^^ round it with floor(..)");
  std::vector<Mistake> mistakes{
      {with_rate("x[j]"), "the index 'j' has no value here", "sum(j, ..)"},
      {with_rate("x[i,j]"), "'x' takes 1 subscript", "write x[i]"},
      {with_rate("x[]"), "'x' takes 1 subscript", "write x[i]"},
      {with_rate("x(i)"), "'x' needs subscripts", "write x[i]"},
      {with_rate("X[i]"), "nothing named 'X' has subscripts", "did you mean 'x'?"},
      {with_rate("x[x[0]]"), "changes along an orbit", "not swept"},
      {with_rate("x[i"), "never closed", "x[i]"},
      {with_rate("x[i][0]"), "unexpected '['", "one pair"},
      {with_rate("sum(l, x[l])"), "'l' is not an index", "system.indices"},
      {with_rate("sum(x[i])"), "needs an index", "formula)"},
      {with_rate("sum(j, j, 1)"), "listed twice", "remove one"},
      {with_rate("if(i < 2, 1)"), "unexpected ')'", "if(condition, a, b)"},
      {with_rate("c[i]", R"j(, "parameters": {"c[0]": 1, "c[3]": 1})j"), "c[1] has no value", "where i = 1"},
      {with_rate("1", R"j(, "define": {"unread[i]": "x[i] + z"})j"), "define.unread[i]", "unknown name 'z'"},
      {R"j("initial": {"x[i]": [1, 2, 3]})j", "initial.x[i]: 3 values", "has the size 4"},
      {R"j("initial": {"x": 1})j", "'x' has subscripts", "write \"x[i]\""},
      {R"j("initial": {"x[i]": 1, "x[j]": 2})j", "both give 'x_0'", "remove one"},
      {R"j("initial": {"x[2*i]": 1})j", "(where i = 2)", "'x_0' a second time"},
      {R"j("initial": {"x[i]": "1/i"})j", "initial.x[i] (where i = 0)", "infinite"},
      {R"j("initial": {"x[l]": 1})j", "'l' is neither an index", "system.indices"},
      {R"j("initial": {"x[i]y": 1})j", "no name with subscripts", "q[i,a]"},
      {R"j("parameters": {"k[i]": "k[i + 1]"})j", "in terms of itself", "k_0 -> k_1"},
      {R"j("parameters": {"k[i]": 1, "k_0": 2})j", "'k_0' has two meanings", "square brackets"},
      {R"j("parameters": {"k[i]": "k_0*i"}, "sweep": {"k_0": [1]})j", "two meanings", "a sweep axis"},
      {R"j("parameters": {"a": 1})j", "two meanings", "an index"},
      {R"j("sweep": {"x[0]": [1]})j", "two meanings", "a variable"},
      {R"j("table": {"k[i]": [[1, 2, 3]]})j", "a row has 3 values", "has the size 4"},
      {R"j("table": {"k[a]": [[1, 2], [3]]})j", "table.k[a][1]", "another shape"},
      {R"j("system": {"indices": {"i": "N"}, "equations": {"x[i]": 1}}, "sweep": {"N": [1]})j",
       "system.indices.i", "a sweep axis"},
      {R"j("system": {"indices": {"t": 2}, "equations": {"x[t]": 1}}, "initial": {})j", "the time",
       "an index"},
  };
  for (Mistake& mistake : mistakes) mistake.base = four_decays;
  expect_refused(mistakes);
  expect_refused({{R"j("until": "k[0]")j", "unexpected character '['", "system.indices"}});
}

TEST(Indices, TooMuchIsRefusedBeforeItIsBuilt) {
  const auto sized = [](const std::string& more) {
    return R"j("system": {"indices": {"i": 4, "m": 1e5, "n": 1e5}, )j" + more + "}";
  };
  const std::string padding(200, ' ');
  expect_refused({
      {sized(R"j("equations": {"x[i]": "sum(m, n, x[m])"})j"), "200000 terms", "smaller indices",
       four_decays},
      {sized(R"j("equations": {"x[i]": "sum(m, m)j" + padding + ")\"}"), "bytes", "smaller indices",
       four_decays},
      {sized(R"j("equations": {"x[m]": 1})j"), "limit of 1024", "smaller indices", four_decays},
      {sized(R"j("equations": {"x[i]": 1}, "define": {"w[m,n]": 1})j"), "limit of 100000", "smaller",
       four_decays},
  });
}

TEST(Indices, TheirWordsStayFreeForNames) {
  const Model model = model_with(
      R"j("parameters": {"sum": 2, "product": 3, "indices": 4}, "initial": {"x[i]": "sum(a, sum*product*indices)"})j",
      four_decays);
  EXPECT_THAT(start_of(model), ElementsAre(48, 48, 48, 48));
}

TEST(Indices, RandomStencilsEqualLoopsByHand) {
  std::mt19937 random(16);
  for (int trial = 0; trial < 30; ++trial) {
    const auto draw = [&](int low, int high) { return low + static_cast<int>(random() % (high - low + 1)); };
    const int n = draw(1, 6), m = draw(1, 4), u = draw(-9, 9), v = draw(-9, 9), cut = draw(-3, 3);
    const Model model = model_with(fmt::format(R"j(
      "system": {{"indices": {{"i": {}, "a": {}, "j": {}}},
                 "equations": {{"x[i,a]": "sum(j, if(j - i > {}, (j + 1)*x[{}*j + i, a + {}], 0))"}}}},
      "initial": {{"x[i,a]": "10*i + a"}})j",
                                               n, m, n, cut, u, v),
                                   four_decays);
    std::vector<double> expected;
    for (int i = 0; i < n; ++i) {
      for (int a = 0; a < m; ++a) {
        expected.push_back(0);
        for (int j = std::max(0, i + cut + 1); j < n; ++j)
          expected.back() += (j + 1) * (10 * ((u * j + i + 60 * n) % n) + (a + v + 12 * m) % m);
      }
    }
    EXPECT_EQ(first_rates(model), expected) << trial;
  }
}

}  // namespace
}  // namespace twinleap::test
