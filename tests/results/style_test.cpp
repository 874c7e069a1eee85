// The keys that fit a picture for a paper, and what it looks like without them.
#include <gmock/gmock.h>

#include <random>
#include <set>

#include "figures.hpp"
#include "plot/job_options.hpp"
#include "text/format.hpp"

namespace twinleap::plot {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

/// A grid of 0..across-1 by 0..up-1. `rest` gives a row from its status on.
template <class Function>
std::string grid(const std::string& header, int across, int up, const Function& rest) {
  std::string csv = header + "\n";
  for (int i = 0; i < across; ++i)
    for (int j = 0; j < up; ++j) csv += fmt::format("{},{},{}\n", i, j, rest(i, j));
  return csv;
}

const std::string slope =
    grid("a,b,status,t,x", 10, 10, [](int i, int j) { return fmt::format("ok,1,{}", i + j / 10.0); });

double stretch(const Figure& figure) {
  return figure.x.span() / figure.width / (figure.y.span() / figure.height);
}
std::pair<double, double> range_of(const Scale& scale) { return {scale.low, scale.high}; }

TEST(Style, ARangeCutsAMapAndItsColoursFitWhatIsLeft) {
  const Figure figure = figure_from(slope, {.style = {{"x_range", "2,4"}, {"y_range", ",4*pi"}}});
  EXPECT_EQ(range_of(figure.x), std::pair(2.0, 4.0));
  EXPECT_EQ(range_of(figure.y), std::pair(-0.5, 4 * M_PI));
  EXPECT_EQ(range_of(figure.bar->scale), std::pair(2.0, 4.9));
  EXPECT_EQ(colour_at(figure, 2.4, 0), 0x440154U);
  EXPECT_EQ(colour_at(figure, 3.6, 9.4), 0xfde725U);
  EXPECT_EQ(colour_at(figure, 3.6, 9.6), white);
}

TEST(Style, ValuesBeyondTheColourRangeGetItsEnds) {
  const Figure figure = figure_from(slope, {.style = {{"color_range", "3,5"}, {"colormap", "gray_r"}}});
  EXPECT_EQ(colour_at(figure, 0, 0), white);
  EXPECT_EQ(colour_at(figure, 4, 0), 0x7f7f7fU);
  EXPECT_EQ(colour_at(figure, 9, 0), 0U);
}

TEST(Style, ACurveFitsItsHeightToTheRangeAcross) {
  const Figure figure = figure_from("e,status,t,r\n1,ok,1,5\n2,ok,1,7\n3,ok,1,900\n4,diverged,1,0\n",
                                    {.style = {{"x_range", "1,2"}}});
  EXPECT_LT(figure.y.high, 7.5);
  EXPECT_TRUE(figure.bands.empty());
}

TEST(Style, LabelsAndShapes) {
  const Figure figure = figure_from(
      slope, {.style = {{"x_label", "ω"}, {"y_label", ""}, {"color_label", "λ"}, {"aspect", "16/9"}}});
  EXPECT_EQ(figure.x.label + figure.y.label + figure.bar->scale.label, "ωλ");
  EXPECT_NEAR(1.0 * figure.width / figure.height, 16.0 / 9, 1e-3);
}

TEST(Style, AnyRangeWithEqualScalesIsHeldAtOneScale) {
  std::mt19937_64 random(17);  // NOLINT(bugprone-random-generator-seed)
  std::uniform_real_distribution<double> start(-12, 12), decades(-2, 2);
  for (int trial = 0; trial < 40; ++trial) {
    const double x = start(random), y = start(random), right = x + std::pow(10, decades(random));
    const Figure figure = figure_from(slope, {.kind = "scatter",
                                              .style = {{"aspect", "equal"},
                                                        {"x_range", fmt::format("{},{}", x, right)},
                                                        {"y_range", fmt::format("{},", y)}}});
    ASSERT_NEAR(stretch(figure), 1, 1e-9) << trial;
    ASSERT_LE(figure.x.low, x + 1e-12);
    ASSERT_GE(figure.x.high, right - 1e-12);
    ASSERT_EQ(figure.y.low, y);
  }
}

TEST(Style, ABadFlagIsRefused) {
  EXPECT_THAT(refusal(slope, {.style = {{"x_range", "3"}}}), HasSubstr("plot.x_range: '3' is not a range"));
  EXPECT_THAT(refusal(slope, {.style = {{"x_range", "0,1/0"}}}), HasSubstr("not a range"));
  EXPECT_THAT(refusal(slope, {.style = {{"y_range", "3,1"}}}), HasSubstr("lower end first"));
  EXPECT_THAT(refusal(slope, {.style = {{"colormap", "magna"}}}), HasSubstr("did you mean 'magma'"));
  EXPECT_THAT(refusal(slope, {.style = {{"aspect", "0"}}}), HasSubstr("not a shape"));
  EXPECT_THAT(refusal(slope, {.log = {"color"}, .style = {{"color_range", "0,1"}}}),
              HasSubstr("cannot reach 0"));
}

TEST(JobOptions, WhatMeansNothingIsAWarningAndIsPassedOver) {
  const Json job = parse_json(R"({"plot": {"xlabel": "a", "cmap": "gray", "colormap": "jet", "x": 3,
                                           "y_range": [null, "pi"], "color_label": "c"}})",
                              "job");
  EXPECT_THAT(job_warnings(job, "job"),
              ElementsAre(HasSubstr("did you mean 'x_label'"), HasSubstr("did you mean 'colormap'"),
                          HasSubstr("job: plot.colormap: unknown colour map 'jet', so the key is ignored"),
                          HasSubstr("plot.x: the value is not text")));
  using Keys = std::map<std::string, std::string>;
  EXPECT_EQ(with_job_defaults({}, job).style, (Keys{{"y_range", ",pi"}, {"color_label", "c"}}));
  EXPECT_EQ(with_job_defaults({.color = "other"}, job).style, (Keys{{"y_range", ",pi"}}));
}

TEST(WholeNumbers, EachHasAColourAndAPlaceInTheLegend) {
  const std::array periods{0, 1, 2, 3, 4, 32};
  const std::string csv = grid("a,b,status,t,x,count_turn", 6, 2,
                               [&](int i, int) { return fmt::format("ok,1,0,{}", periods[i]); });
  const Figure figure = figure_from(csv);
  EXPECT_FALSE(figure.bar);
  ASSERT_THAT(legend_of(figure), ElementsAre("count_turn", "0", "1", "2", "3", "4", "32"));
  std::set<Rgb> colours;
  for (int i = 0; i < 6; ++i) {
    EXPECT_EQ(colour_at(figure, i, 0), figure.legend[i + 1].colour);
    EXPECT_TRUE(colours.insert(colour_at(figure, i, 0)).second);
  }
  const Figure cut = figure_from(csv, {.style = {{"color_range", "2,3"}}});
  EXPECT_THAT(legend_of(cut), ElementsAre("count_turn", "2", "3", "other"));
  EXPECT_EQ(colour_at(cut, 3, 0), colour_at(figure, 3, 0));
  EXPECT_TRUE(figure_from(csv, {.style = {{"colormap", "viridis"}}}).bar);
}

TEST(WholeNumbers, ManyCountsAreAQuantityButPeriodsNeverAre) {
  const auto row = [](int i, int) { return fmt::format("ok,1,0,{}", i); };
  EXPECT_TRUE(figure_from(grid("a,b,status,t,x,count_turn", 40, 4, row)).bar);
  const auto legend =
      legend_of(figure_from(grid("a,b,status,t,x,period_turn", 40, 4, row), {.color = "period_turn"}));
  ASSERT_EQ(legend.size(), 19U);
  EXPECT_THAT(std::vector(legend.end() - 3, legend.end()), ElementsAre("16", "other", "none"));
  EXPECT_THAT(legend_of(figure_from(grid("a,b,status,t,x,period_turn", 3, 2, row),
                                    {.style = {{"color_range", "1,2"}}})),
              ElementsAre("period_turn", "1", "2", "none"));
}

TEST(Stopped, MembersShowTheirStatusBesideThoseThatRanToTheEnd) {
  const std::string csv = grid("a,b,status,t,x,megno", 20, 2, [](int i, int j) {
    return fmt::format("{},1,0.5,{}", i > 0 ? "ejected" : "ok", 2.5 + j);
  });
  for (const char* map : {"viridis", "inferno", "gray"}) {
    const Figure figure = figure_from(csv, {.style = {{"colormap", map}}});
    EXPECT_THAT(legend_of(figure), ElementsAre("ejected (38)"));
    EXPECT_THAT(figure.bar->colours, testing::Not(Contains(colour_at(figure, 5, 0)))) << map;
  }
  const Figure values = figure_from(csv, {.style = {{"stopped", "value"}}});
  EXPECT_EQ(colour_at(values, 5, 0), colour_at(values, 0, 0));
  // Nearly all stop, so where they did is what there is to see.
  EXPECT_THAT(legend_of(figure_from(csv, {.color = "x"})), ElementsAre("never stopped (2)"));
}

TEST(Aspect, AnImageOrAPlaneOfLengthsHasEqualScales) {
  const auto stretch_of = [](const std::string& header, const std::string& job = "") {
    return stretch(
        figure_from(grid(header, 20, 8, [](int, int) { return "ok,1,0.5,0.5,0.5"; }), {}, "", "", job));
  };
  EXPECT_NEAR(stretch_of("alpha,beta,status,lambda,t,x,y"), 1, 1e-9);
  EXPECT_NEAR(stretch_of("x0,y0,status,t,x,y,z"), 1, 1e-9);
  EXPECT_NEAR(stretch_of("u,w,status,t,x,y,z", R"({"initial": {"x": "u", "z": "w"}})"), 1, 1e-9);
  EXPECT_GT(stretch_of("alpha,beta,status,t,x,y,z"), 1.5);
  EXPECT_GT(stretch_of("x0,y0,status,t,x,y,z", R"({"system": {"equations": {"x": "y"}}})"), 1.5);
}

/// Twelve members, with three points each.
Figure swept_section(const std::string& input, const PlotOptions& options = {}, const std::string& job = "") {
  std::string members = input + ",status,t,x,y\n", points = "member," + input + ",t,x,y\n";
  for (int m = 0; m < 12; ++m) {
    members += fmt::format("{},ok,9,0,0\n", m);
    for (int k = 0; k < 3; ++k) points += fmt::format("{0},{0},{1},{1},{2}\n", m, k, m + k);
  }
  return figure_from(members, options, "section", points, job);
}

TEST(Section, ASweptParameterMakesABifurcationDiagram) {
  const auto axes = [](const Figure& figure) { return figure.x.label + " " + figure.y.label; };
  EXPECT_EQ(axes(swept_section("c")), "c x");
  EXPECT_EQ(points_of(swept_section("c", {.x = "c", .y = {"y"}}), 0).size(), 36U);
  EXPECT_EQ(axes(swept_section("x0")), "x y");
  EXPECT_EQ(axes(swept_section("x0", {.kind = "bifurcation"})), "x0 x");
  EXPECT_EQ(axes(swept_section("c", {},
                               R"({"system": {"equations": {"x": "y", "y": "-x"}}, "initial": {"x": "c"}})")),
            "x y");
  EXPECT_EQ(
      axes(swept_section(
          "x0", {},
          R"({"system": {"equations": {"x": "y", "y": "f"}}, "define": {"f": "k*x"}, "parameters": {"k": "2*x0"}})")),
      "x0 x");
}

TEST(Section, AMetricsShowsACoordinateAgainstItsMomentum) {
  const Figure figure = figure_from(
      "E,status,tau,t,phi,rho,p_t,p_phi,p_rho\n1,ok,1,0,0,0,0,0,0\n2,ok,1,0,0,0,0,0,0\n", {}, "section",
      "member,E,tau,t,phi,rho,p_t,p_phi,p_rho\n0,1,1,1,1,5,1,3,0\n0,1,2,2,2,6,1,3,1\n1,2,1,1,1,5,2,4,0\n");
  EXPECT_EQ(figure.x.label + " " + figure.y.label, "rho p_rho");
}

TEST(Section, StrayPointsAreLeftOutsideAndCounted) {
  std::string points = "member,t,x,px\n0,0,400,-900\n0,0,0,50\n";
  for (int k = 0; k < 200; ++k) points += fmt::format("0,{},{},{}\n", k, std::cos(k), std::sin(k));
  const Figure figure = figure_from("status,t,x,px\nok,1,0,0\n", {}, "section", points);
  for (const Scale& scale : {figure.x, figure.y}) {
    EXPECT_NEAR(scale.low, -1.08, 0.01);
    EXPECT_NEAR(scale.high, 1.08, 0.01);
  }
  EXPECT_THAT(legend_of(figure), ElementsAre("points outside the frame (2)"));
}

TEST(Section, OneWithOtherColumnsIsNotDrawn) {
  const Figure figure = figure_from("k,status,t,x,y\n1,ok,1,0,0\n2,ok,1,3,0\n", {}, "section",
                                    "member,c,t,x,y\n0,1,1,1,1\n1,2,1,2,2\n");
  EXPECT_EQ(figure.x.label, "k");
}

}  // namespace
}  // namespace twinleap::plot
