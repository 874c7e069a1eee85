// Reversibility and symplecticity, each beside a method that lacks it.
#include <functional>

#include "numerics/compare.hpp"
#include "numerics/jobs.hpp"
#include "reference/steppers/stepper.hpp"

namespace twinleap::test {
namespace {

using Point = std::vector<double>;
/// Maps many points at once, since each call may be a run.
using PointMap = std::function<std::vector<Point>(const std::vector<Point>&)>;

/// The largest entry of D^T J D - J, by central differences. A point has its coordinates first.
double symplectic_defect(const PointMap& map, const Point& z) {
  constexpr double delta = 1e-5;
  const std::size_t size = z.size(), half = size / 2;
  std::vector<Point> starts(2 * size, z);
  for (std::size_t i = 0; i < starts.size(); ++i) starts[i][i / 2] += i % 2 == 0 ? delta : -delta;
  const std::vector<Point> ends = map(starts);
  const auto slope = [&](std::size_t of, std::size_t by) {
    return (ends[2 * by][of] - ends[2 * by + 1][of]) / (2 * delta);
  };
  double defect = 0;
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = a + 1; b < size; ++b) {
      double form = b == a + half ? -1 : 0;
      for (std::size_t i = 0; i < half; ++i)
        form += slope(i, a) * slope(half + i, b) - slope(half + i, a) * slope(i, b);
      defect = std::max(defect, scaled_difference(form, 0));
    }
  }
  return defect;
}

double distance_between(const Point& a, const Point& b) {
  double distance = 0;
  for (std::size_t i = 0; i < a.size(); ++i) distance = std::max(distance, scaled_difference(a[i], b[i]));
  return distance;
}

struct GeometryCase {
  std::string name, hamiltonian, entries;
  bool geometric;
  Reach reach;
};

class OriginalSpace : public TestWithinReach<GeometryCase> {
 protected:
  static std::vector<Point> run_between(double from, double until, const std::vector<Point>& starts) {
    const std::array<std::string, 4> names{"x", "y", "p_x", "p_y"};
    std::string table;
    for (std::size_t c = 0; c < names.size(); ++c) {
      Point column;
      for (const Point& start : starts) column.push_back(start[c]);
      table += fmt::format("{}\"{}0\": {}", c == 0 ? "" : ", ", names[c], list(column));
    }
    const JobResult result = run_job(job(
        {fmt::format(R"("system": {{"coordinates": ["x", "y"], "hamiltonian": "{}"}}, "table": {{{}}})",
                     GetParam().hamiltonian, table),
         fmt::format(R"("sweep": {{"t0": [{}], "t1": [{}]}})", from, until),
         R"("initial": {"x": "x0", "y": "y0", "p_x": "p_x0", "p_y": "p_y0"}, "from": "t0", "until": "t1", "step": 0.2)",
         method(GetParam().entries)}));
    EXPECT_EQ(result.count("ok"), starts.size());
    std::vector<Point> ends(starts.size());
    for (std::size_t i = 0; i < ends.size(); ++i)
      for (const std::string& name : names) ends[i].push_back(result[name][i]);
    return ends;
  }

  const Point start{0.6, -0.4, 0.3, 0.5};
};

TEST_P(OriginalSpace, Reversibility) {
  const double miss = distance_between(run_between(3, 1, run_between(1, 3, {start, start}))[0], start);
  EXPECT_TRUE(GetParam().geometric ? miss < 1e-13 : miss > 1e-6) << miss;
}

TEST_P(OriginalSpace, Symplecticity) {
  const double defect =
      symplectic_defect([](const std::vector<Point>& starts) { return run_between(1, 3, starts); }, start);
  EXPECT_TRUE(GetParam().geometric ? defect < 1e-8 : defect > 1e-6) << defect;
}

std::vector<GeometryCase> geometry_cases() {
  const std::string inseparable = "(1 + x^2)*(1 + p_x^2 + p_y^2)/2 + y^2/2 + x*y*p_y*cos(t)/2";
  return {
      {"symmetric", inseparable, R"("scheme": "leapfrog", "coupling": "symmetric")", true, Reach::cuda},
      {"symmetric_order_4", inseparable, R"("scheme": "yoshida4", "coupling": "symmetric")", true,
       Reach::reference},
      {"implicit_midpoint", inseparable, R"("scheme": "implicit_midpoint")", true, Reach::reference},
      {"separable", "(p_x^2 + p_y^2)/2 + 8*(x^2 + y^2) + 4*x^2*y*cos(t)", "", true, Reach::cpu},
      {"project", inseparable, R"("scheme": "leapfrog")", false, Reach::reference},
  };
}

INSTANTIATE_TEST_SUITE_P(, OriginalSpace, testing::ValuesIn(geometry_cases()), ByName());

/// Steps from unequal copies, which only the reference back end's stepper can start from. A point has each
/// copy's q, then each copy's p.
Point step_in_extended_space(const std::string& entries, const Point& z, const std::vector<double>& lengths) {
  const Model model = model_of(job({driven, R"("until": 1, "step": 1)", method(entries)}));
  reference::Symbols symbols(model);
  const auto stepper = reference::make_stepper(model, symbols);
  stepper->set_member(0, model.graph[model.method.omega].value);
  reference::Phase phase(model), next(model);
  const int copies = model.method.copies;
  for (int i = 0; i < 2 * copies; ++i) phase.copy(i % copies)[i / copies] = z[i];
  for (const double length : lengths) {
    stepper->step(phase, length, next);
    phase = next;
  }
  Point end(z.size());
  for (int i = 0; i < 2 * copies; ++i) end[i] = phase.copy(i % copies)[i / copies];
  return end;
}

double extended_defect(const std::string& entries, const Point& z = {0.7, 0.6, -0.3, -0.2}) {
  const PointMap two_steps = [&](std::vector<Point> points) {
    for (Point& point : points) point = step_in_extended_space(entries, point, {0.2, 0.2});
    return points;
  };
  return symplectic_defect(two_steps, z);
}

TEST(ExtendedSpace, OnlyWordsOfWholeFlowsAreSymplectic) {
  SKIP_UNLESS(on("reference"));
  const auto word = [](const char* letters) {
    return fmt::format(R"("scheme": "leapfrog", "coupling": "none", "word": "{}")", letters);
  };
  for (const char* letters : {"Q P~ Q~ P", "Q~ P Q P~"})
    EXPECT_LT(extended_defect(word(letters)), 1e-9) << letters;
  for (const char* letters : {"Q Q~ P P~", "Q Q~ P~ P", "P P~ Q Q~", "P P~ Q~ Q"})
    EXPECT_GT(extended_defect(word(letters)), 1e-4) << letters;
  EXPECT_LT(extended_defect(R"("scheme": "leapfrog", "coupling": "tao", "omega": 3)"), 1e-9);
  EXPECT_LT(extended_defect(R"("scheme": "leapfrog", "coupling": "none", "copies": 3)",
                            {0.7, 0.6, 0.5, -0.3, -0.2, -0.4}),
            1e-9);
}

TEST(ExtendedSpace, OnlyMapsThatSwapBothOrNeitherAreSymplectic) {
  SKIP_UNLESS(on("reference"));
  const std::vector<Point> maps{{1, 1}, {0, 0}, {1, 0}, {0, 1}, {0.5, 0.5}};
  for (std::size_t first = 0; first < maps.size(); ++first) {
    for (std::size_t second = 0; second < maps.size(); ++second) {
      const std::string entries = fmt::format(R"("scheme": "leapfrog", "coupling": "none", "mix": [{}, {}])",
                                              list(maps[first]), list(maps[second]));
      const double defect = extended_defect(entries);
      EXPECT_TRUE(first < 2 && second < 2 ? defect < 1e-9 : defect > 1e-4) << entries << ": " << defect;
    }
  }
}

TEST(ExtendedSpace, EveryWordIsReversible) {
  SKIP_UNLESS(on("reference"));
  const Point z{0.7, 0.6, -0.3, -0.2};
  for (const char* entries :
       {R"("coupling": "none")", R"("coupling": "tao", "omega": 3)",
        R"("coupling": "none", "word": "Q Q~ P P~")", R"("coupling": "none", "word": "P T Q~ T~ Q P~")",
        R"("coupling": "none", "scheme": "leapfrog", "mix": [[1, 0], [1, 1]])"})
    EXPECT_LT(distance_between(step_in_extended_space(entries, z, {0.2, 0.2, -0.2, -0.2}), z), 1e-14)
        << entries;
}

}  // namespace
}  // namespace twinleap::test
