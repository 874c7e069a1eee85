// Reading `data`.
#include <unistd.h>

#include <fstream>

#include "job/jobs.hpp"

namespace twinleap::test {
namespace {

constexpr std::string_view driven_by_data = R"j({
  "system": {"equations": {"s": "f(t)"}}, "initial": {"s": "f(0.5)"}, "until": 1})j";

Mistake in_data(const std::string& function, const std::string& cause, const std::string& remedy) {
  return {R"("data": {"f": )" + function + "}", cause, remedy, driven_by_data};
}

/// A job whose `data` may read table.csv, with this text.
JobSource job_with_file(const std::string& text, const std::string& function) {
  JobSource source = job_with(R"("data": {"f": )" + function + "}", driven_by_data);
  source.folder = std::filesystem::path(testing::TempDir()) / ("twinleap-data-" + std::to_string(getpid()));
  std::filesystem::create_directories(source.folder);
  std::ofstream(source.folder / "table.csv") << text;
  return source;
}

TEST(DataKey, EachInterpolationHasItsValues) {
  // The natural spline through these points is 1.5 x - 0.5 x^3 up to 1.
  for (const auto& [interpolation, value] :
       {std::pair{"linear", 0.5}, {"cubic", 0.6875}, {"previous", 0.0}}) {
    const std::string data = R"("data": {"f": {"x": [0, 1, "1 + 1"], "y": [0, 1, 0], "interpolation": ")";
    EXPECT_THAT(start_of(model_with(data + interpolation + "\"}}", driven_by_data)), ElementsAre(value));
  }
}

TEST(DataKey, MistakesHaveTheirPlace) {
  const std::string fine = R"("data": {"f": {"x": [0, 1], "y": [0, 1]}}, )";
  expect_refused({
      in_data(R"({"x": [0, 2, 1], "y": [0, 0, 0]})", "data.f.x[2]: the abscissae must ascend", "sort"),
      in_data(R"({"x": [2, 1, 0], "y": [0, 0, 0]})", "data.f.x[1]: the abscissae must ascend", "reverse"),
      in_data(R"({"x": [0, 1, 1], "y": [0, 0, 0]})", "data.f.x[2]: the abscissa 1 comes twice", "previous"),
      in_data(R"({"x": [0, 1], "y": [0, null]})", "data.f.y[1]: an empty cell", "fill it in"),
      in_data(R"({"x": [0, 1], "y": [0, "nan"]})", "data.f.y[1]: this is NaN", "finite"),
      in_data(R"({"x": [0, "inf"], "y": [0, 1]})", "data.f.x[1]: this is infinite", "finite"),
      in_data(R"({"x": [0, 1], "y": [0]})", "data.f.y: 1 values, but 'x' has 2", "each abscissa"),
      in_data(R"({"x": [], "y": []})", "data.f.x: a function needs at least two", "add more"),
      in_data(R"({"x": "t", "y": "F"})", "data.f.x", "\"file\""),
      in_data(R"({"x": [0, 1], "y": [-1e308, 1e308]})", "data.f: its numbers are too large", "units"),
      in_data(R"({"x": [0, 1], "y": [0, 1], "interpolation": "cubik"})", "data.f.interpolation", "'cubic'"),
      in_data(R"("table.csv")", "data.f", "\"file\""),
      {R"("data": {"f": {"x": [0, 1e9, 1000000001], "y": [0, 1, 2]}}, "precision": "float")",
       "data.f.x[2]: the job's precision cannot tell", "use double", driven_by_data},
      {R"("data": {"f": {"x": [0, 1], "y": [0, 1e-40]}}, "precision": "float_float")", "too small",
       "use double", driven_by_data},
      {R"("data": {"sin": {"x": [0, 1], "y": [0, 1]}})", "a built-in function", "another name"},
      {R"("data": {"q": {"x": [0, 1], "y": [0, 1]}})", "two meanings", "another name"},
      {fine + R"("until": "f")", "'f' has no argument", "f(x)"},
      {fine + R"j("until": "f(1, 2)")j", "cannot take 2 arguments", "give it 1"},
      {fine + R"j("until": "F(1)")j", "unknown function", "did you mean 'f'"},
      {fine + R"j("tolerance": "f(1e-9)")j", "may not depend on 'data'", "a number"},
  });
}

TEST(DataKey, AFileIsStoredWithTheJob) {
  const JobSource source = job_with_file("Run 7\n\nnote;time (s);force\na;0;1,5\n;2;3,5\n",
                                         R"j({"file": "table.csv", "x": "time (s)", "y": "force"})j");
  const Model model = read_job(source);
  std::filesystem::remove_all(source.folder);
  EXPECT_THAT(start_of(model), ElementsAre(2));
  EXPECT_THAT(start_of(read_job({model.resolved_job})), ElementsAre(2));
}

TEST(DataKey, MistakesInAFileHaveTheirLine) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"x,y\n0,1\n\n# gap\n2,1\n1,1\n", "line 6, column 'x': the abscissae must ascend"},
           {"x,y\n0,1\n0,2\n", "line 3, column 'x': the abscissa 0 comes twice"},
           {"x,y\n0,1\n1,\n2,1\n", "line 3, column 'y': an empty cell"},
           {"x,y\n0,1\n1,NaN\n", "line 3, column 'y': this is NaN"},
           {"x,y\n0,1\n1,2 N\n", "line 3, column 'y': '2 N' is not a number"},
           {"x,Y\n0,1\n1,2\n", "data.f.y: the file has no column 'y'"}}) {
    const JobSource source = job_with_file(text, R"({"file": "table.csv"})");
    EXPECT_THAT(refusal(source), HasSubstr(cause));
    std::filesystem::remove_all(source.folder);
  }
}

TEST(DataKey, WarnsOfAnUnusedFunctionAndOfStepsInH) {
  const std::string data = R"("data": {"f": {"x": [0, 1, 2], "y": [0, 1, 1], "interpolation": "previous"}})";
  EXPECT_THAT(model_with(data).warnings, ElementsAre(HasSubstr("data.f: nothing uses it")));
  const std::string system =
      R"j(, "system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "p^2 + f(q)"})j";
  EXPECT_THAT(model_with(data + system).warnings, ElementsAre(HasSubstr("H jumps")));
}

TEST(DataKey, TheSearchForAMomentumMayStray) {
  const Model model =
      model_with(R"j("system": {"coordinates": ["q"], "momenta": ["p"], "hamiltonian": "T(p) + V(q)"},
    "data": {"T": {"x": [2, 3, 4], "y": [2, 4, 8]}, "V": {"x": [0, 1], "y": [0, 1]}},
    "table": {"q0": [1, 2], "E": [7, 7]}, "initial": {"q": "q0", "p": {"energy": "E"}})j");
  EXPECT_EQ(admission_of(model, 0), "ok");
  EXPECT_THAT(start_of(model), ElementsAre(1, DoubleNear(3.5, 1e-14)));
  EXPECT_EQ(admission_of(model, 1), "outside_data");
}

}  // namespace
}  // namespace twinleap::test
