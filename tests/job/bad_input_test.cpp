#include "job/jobs.hpp"

namespace twinleap::test {
namespace {

TEST(BadInput, AFormulasFaultIsShownUnderIt) {
  EXPECT_EQ(
      refusal(job_with(R"j("system": {"coordinates": ["r", "phi"], "hamiltonian": "p_r^2 + pphi^2/r^2"})j")),
      "job.json: system.hamiltonian: unknown name 'pphi'\n"
      "    p_r^2 + pphi^2/r^2\n"
      "            ^^^^ did you mean 'p_phi'?");
}

TEST(BadInput, BrokenJsonIsShownWithItsLine) {
  EXPECT_THAT(refusal({"{\n  \"θ\": 1\n  \"until\": 2\n}", "job.json"}),
              AllOf(HasSubstr("job.json: line 3, column 3: broken JSON"),
                    HasSubstr("\"until\": 2\n      ^ is a comma missing")));
  const std::vector<std::pair<std::string, std::string>> slips{
      {R"j({"until": 1,})j", "remove the comma"},
      {R"j({'until': 1})j", "straight double quotes"},
      {R"j({“until”: 1})j", "straight double quotes"},
      {R"j({until: 1})j", "double quotes"},
      {R"j({"until": 2*pi})j", "formulas go in double quotes"},
      {R"j({"until": 1/2})j", "formula goes in double quotes"},
      {R"j({"until": .5})j", "a digit on each side"},
      {R"j({"until": 1e999})j", "too large"},
      {R"j({"until": None})j", "null"},
      {R"j({"until": NaN})j", R"j("nan")j"},
      {R"j({"until": -Infinity})j", R"j("inf")j"},
      {"{# note\n}", "begins with //"},
      {"{\"until\": \"1 +\n2\"}", "one line"},
      {R"j({"table": "C:\data"})j", "write / in a path"},
      {R"j({"until": 1)j", "close every"},
      {R"j({"until": 1}})j", "the job has ended"},
      {R"j({"sweep": {"a": [1], "a": [2]}})j", "sweep.a: this key is given twice"},
      {" \n", "the file is empty"},
      {"[1]", "a job as an object"},
      {std::string("PK\3\4\0\0xl/workbook.xml", 21), "not a text file"}};
  for (const auto& [text, remedy] : slips) EXPECT_THAT(refusal({text}), HasSubstr(remedy)) << text;
}

TEST(BadInput, KeysAndTypes) {
  expect_refused({
      {R"j("untill": 1)j", "unknown key 'untill'", "did you mean 'until'?"},
      {R"j("until": null)j", "'until' is missing", "the run ends"},
      {R"j("until": [1])j", "until: a list cannot stand here", "a formula"},
      {R"j("system": "ker")j", "unknown system 'ker'", "'kerr'"},
      {R"j("system": null)j", "'system' is missing", "twinleap list"},
      {R"j("system": {"coordinates": ["q"]})j", "a key is missing", "hamiltonian, equations, metric"},
      {R"j("system": {"equations": {"x": 1}, "metric": "1"})j", "exclude each other", "keep one"},
      {R"j("system": {"equations": {}})j", "no variables", "at least one"},
      {R"j("system": {"coordinates": ["q"], "momenta": [], "hamiltonian": 1})j", "0 momenta for 1", "each"},
      {R"j("method": {"sceme": "leapfrog"})j", "method: unknown key 'sceme'", "'scheme'"},
      {R"j("precision": "single")j", "unknown precision", "double, float"},
      {R"j("stop": "q > 1")j", "stop: the string", "an object"},
      {R"j("stop": {"capturd": null})j", "no 'capturd' to switch off", "'captured'",
       R"j({"system": "kerr"})j"},
  });
}

TEST(BadInput, Names) {
  expect_refused({
      {R"j("parameters": {"k": "b", "b": "2*c", "c": "b"})j", "b -> c -> b", "a value of its own"},
      {R"j("parameters": {"unread": "unread"})j", "unread -> unread", "a value of its own"},
      {R"j("parameters": {"unread": "2*zz"})j", "parameters.unread: unknown name 'zz'", "^^"},
      {R"j("parameters": {"k": "q"})j", "parameters.k: this may not depend on 'q'", "define"},
      {R"j("parameters": {"q": 1})j", "'q' has two meanings", "rename"},
      {R"j("parameters": {"a b": 1})j", "cannot be a name", "letters"},
      {R"j("define": {"k": 1})j", "'k' has two meanings", "system.parameters.k"},
      {R"j("parameters": {"omeg": 1})j", "nothing uses 'omeg'", "'omega'", oscillator},
      {R"j("sweep": {"q": [1]})j", "two meanings", R"j({"q": "q0"})j"},
      {R"j("sweep": {"status": [1]})j", "two columns named 'status'", "rename"},
      {R"j("system": {"coordinates": ["t"], "hamiltonian": 1})j", "'t' has two meanings", "\"time\""},
      {R"j("step": "q/10")j", "step: this may not depend on 'q'", "fixed along a trajectory"},
  });
}

TEST(BadInput, SpanAndAccuracy) {
  expect_refused({
      {R"j("step": 0)j", "step: the step is 0", "tolerance"},
      {R"j("step": "0/0")j", "step: this is", "finite"},
      {R"j("step": "sqrt(-k)")j", "NaN", "finite"},
      {R"j("step": 1e-20)j", "1e+20 steps", "lengthen"},
      {R"j("until": "1/0")j", "until: this is inf", "finite"},
      {R"j("step": 1, "tolerance": 1e-9)j", "exclude each other", "keep"},
      {R"j("tolerance": 0)j", "no step can meet", "positive"},
      {R"j("tolerance": 1e9)j", "out of range", "small"},
      {R"j("tolerance": "k", "sweep": {"k": [1e-9]})j", "may not depend on 'k'", "not swept"},
      {R"j("transient": -1)j", "a duration", "positive"},
      {R"j("max_steps": 1.5)j", "out of range", "whole number"},
  });
}

TEST(BadInput, Members) {
  expect_refused({
      {R"j("sweep": {})j", "the sweep is empty", "add an axis"},
      {R"j("sweep": {"k": []})j", "sweep.k: the sweep is empty", "at least one"},
      {R"j("sweep": {"k": {"from": 0, "to": 1, "count": 0}})j", "the sweep is empty", "1 or more"},
      {R"j("sweep": {"k": {"from": 0, "to": 1}})j", "'count' is missing", "100"},
      {R"j("sweep": {"k": 3})j", "the number 3", "a list of values"},
      {R"j("sweep": {"k": [1, null]})j", "sweep.k[1]", "a number"},
      {R"j("sweep": {"k": {"from": 0, "to": 1, "count": 2, "scale": "log"}})j", "cross 0", "same sign"},
      {R"j("sweep": {"k": {"from": 0, "to": 1, "count": 2, "seed": 1}})j", "only a random axis", "random"},
      {R"j("sweep": {"k": {"from": 0, "to": 1, "random": true}})j", "how many members", "count"},
      {R"j("sweep": {"omeg": [1]})j", "nothing uses 'omeg'", "'omega'", oscillator},
      {R"j("sweep": {"b": [1]}, "parameters": {"unread": "b"})j", "nothing uses 'b'", "k"},
      {R"j("table": {"K": [1]})j", "nothing uses any of its columns", "'k'"},
      {R"j("table": {"k": [1], "b": [1, 2]})j", "2 values, but 'k' has 1", "each member"},
      {R"j("table": {"k": [1, null]})j", "table.k[1]", "a number"},
      {R"j("table": {"k": ["low"]})j", "'low' is text: system.hamiltonian reads this column", "plain number"},
      {R"j("table": {"k": [1]}, "sweep": {"k": [1]})j", "two meanings", "rename"},
      {R"j("table": "absent.csv")j", "table: absent.csv: cannot read the file", "check its name"},
  });
}

TEST(BadInput, TheStart) {
  const std::string metric = R"j("system": {"coordinates": ["t", "x"], "metric": )j";
  expect_refused({
      {R"j("initial": {"q": 1})j", "'p' has no initial value", R"j({"p": 0})j"},
      {R"j("initial": {"q": 1, "p": 0, "P": 0})j", "'P' is not a variable", "'p'"},
      {R"j("initial": {"q": 1, "p": 0, "t": 0})j", "'t' is not a variable", "\"from\""},
      {R"j("initial": {"q": "p", "p": "q"})j", "each other: q, p", "parameters"},
      {R"j("initial": {"q": "p", "p": {"energy": 1}})j", "each other: q, p", "parameters"},
      {R"j("initial": {"q": "sqrt(-k)", "p": 0})j", "initial.q: this start is", "negative number"},
      {R"j("initial": {"q": {"energy": 1}, "p": 0})j", "only a momentum", "formula"},
      {R"j("initial": {"q": 0, "p": {"energy": 1, "sign": 0}})j", "0 is no sign", "-1"},
      {R"j("require": {"soft": "k > 2"})j", "every member would be 'soft'", "k > 2"},
      {R"j("require": {"ok": "k > 0"})j", "a status named 'ok'", "another name"},
      {R"j("parameters": {"p": 2})j", "inside_separatrix", "raise p", R"j({"system": "kerr"})j"},
      {metric + R"j("-dt^2"})j", "system.metric", "degenerate"},
      {metric + R"j("(dt + dx)^2"})j", "system.metric", "degenerate"},
      {metric + R"j("-x*dt^2 + dx^2"}, "initial": {"t": 0, "x": 0, "p_x": 1})j", "degenerate or singular",
       "horizons"},
      {metric + R"j("-dt^2 + dx"})j", "system.metric", "two differentials"},
      {metric + R"j("-dt^2 + dx^2"}, "until": "dt")j", "may not depend on 'dt'", "line element"},
  });
}

TEST(BadInput, MeasuresStopsAndRecordings) {
  constexpr std::string_view decay =
      R"j({"system": {"equations": {"x": "-x"}}, "initial": {"x": 1}, "until": 1})j";
  expect_refused({
      {R"j("measure": ["liapunov"])j", "measure[0]: unknown measure", "'lyapunov'"},
      {R"j("measure": ["sali"])j", "needs 2 variables, and the system has 1", "lyapunov", decay},
      {R"j("measure": ["gali_3"])j", "needs 3 variables", "lyapunov"},
      {R"j("measure": ["gali_1"])j", "two vectors or more", "gali_2"},
      {R"j("measure": ["energy_error"])j", "needs a Hamiltonian", "invariants", decay},
      {R"j("measure": ["precession"])j", "no 'r'", "\"radius\""},
      {R"j("measure": ["steps", "steps"])j", "two columns named 'steps'", "remove"},
      {R"j("measure": [{"min": "q^2"}])j", "'name' is missing", "column"},
      {R"j("measure": [{"min": "q", "name": "p"}])j", "two columns named 'p'", "rename"},
      {R"j("measure": ["copy_distance"], "step": 0.1)j", "needs two copies", "\"copies\": 2",
       R"j({"system": "henon_heiles"})j"},
      {R"j("stop": {"far": "q"})j", "stop.far", "compare"},
      {R"j("stop": {"diverged": "q > 1"})j", "a status named 'diverged'", "another name"},
      {R"j("stop": {"=cmd": "q > 1"})j", "cannot be a name", "letters"},
      {R"j("stop": {"rough": "error > 1"})j", "only after the run", "energy_error"},
      {R"j("stop": {"s": "k > 1"}, "measure": [{"max": "q", "name": "k"}])j", "two meanings", "rename"},
      {R"j("section": {"surface": "k"})j", "no orbit can cross", "variables"},
      {R"j("section": {"surface": "q == 0"})j", "no orbit can cross", "x - 1"},
      {R"j("section": {"period": 0})j", "positive", "duration"},
      {R"j("section": {"surface": "q", "direction": "up"})j", "unknown direction", "rising"},
      {R"j("trajectory": {"every": 1e-30})j", "2^40", "lengthen"},
      {R"j("trajectory": {"count": 1})j", "out of range", "from 2"},
      {R"j("trajectory": {"count": 2, "columns": {"member": 1}})j", "two columns named 'member'", "rename"},
  });
}

TEST(BadInput, DoubtfulJobsGetAWarning) {
  const auto warns = [](const std::string& text) { return ElementsAre(HasSubstr(text)); };
  EXPECT_THAT(model_with(R"j("parameters": {"k": "1 + 0.1"}, "measure": ["energy_error"])j").warnings,
              IsEmpty());
  EXPECT_THAT(model_with(R"j("parameters": {"K": 2})j").warnings, warns("did you mean 'k'"));
  EXPECT_THAT(model_with(R"j("parameters": {"zeta": 2})j", oscillator).warnings,
              warns("nothing uses 'zeta'"));
  EXPECT_THAT(model_with(R"j("table": {"A": [1], "omega (Hz)": [2]})j", oscillator).warnings,
              warns("'omega'?"));
  EXPECT_THAT(model_with(R"j("transient": 1)j").warnings, warns("the whole run"));
  EXPECT_THAT(model_with(R"j("tolerance": 1e-12, "precision": "float")j").warnings, warns("rounding"));
  EXPECT_THAT(model_with(R"j("system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "p^2 + q*t"},
                             "measure": ["energy_error"])j")
                  .warnings,
              warns("H depends on the time"));
}

TEST(BadInput, AColumnThatLooksLikeAParameterGetsAWarning) {
  const auto warnings = [](const std::string& heading) {
    return model_with(R"j("table": {"A": [5], ")j" + heading + R"j(": [9]})j", oscillator).warnings;
  };
  for (const char* heading :
       {"ω", "Ω", "𝜔", "\u043Emega", "ω (Hz)", "omega/Hz", R"($\\omega$)", "% omega", "columns: omega"})
    EXPECT_THAT(warnings(heading), ElementsAre(HasSubstr("did you mean 'omega'?"))) << heading;
  EXPECT_THAT(warnings("\u00B5"), ElementsAre(HasSubstr("'mu'?")));
  EXPECT_THAT(warnings("\u0445₀"), ElementsAre(HasSubstr("'x0'? (yours has U+0445)")));
  EXPECT_THAT(warnings("until"), ElementsAre(HasSubstr(R"("until": "until")")));
  for (const char* heading : {"mass", "ν", "error of omega", "'omega'"})
    EXPECT_THAT(warnings(heading), IsEmpty()) << heading;
  EXPECT_THAT(model_with(R"j("parameters": {"ω": 2})j", oscillator).warnings,
              ElementsAre(HasSubstr("'omega'?")));
}

TEST(BadInput, AResultIsNoTable) {
  expect_refused({{R"j("table": {"k": [1], "status": ["ok"], "t": [1], "q": [2], "p": [3]})j",
                   "this is a result", "remove 'status', 't' and"}});
}

TEST(BadInput, APowerOfTenWithoutItsSuperscriptGetsAMessage) {
  const auto with_k = [](const std::string& formula) {
    return R"j("parameters": {"k": ")j" + formula + "\"}";
  };
  expect_refused({{with_k("1.5×10−3"), "parameters.k: a power of ten", "10^-3"},
                  {with_k("10−2 + 2 · 10–11"), "lost its superscript", "10^-11"}});
  for (const char* formula : {"10−3", "1.5*10-3", "1.5×10-3", "6.02×1023"})
    EXPECT_THAT(model_with(with_k(formula)).warnings, ElementsAre(HasSubstr("superscript"))) << formula;
  for (const char* formula : {"1.5×10⁻³", "1.5×10^−3", "2×10 − 3", "10-3", "2*1024", "2×100", "2^10−1"})
    EXPECT_THAT(model_with(with_k(formula)).warnings, IsEmpty()) << formula;
}

}  // namespace
}  // namespace twinleap::test
