// What a picture shows, from results whose every value is known.
#include <gmock/gmock.h>

#include <cmath>
#include <random>
#include <set>

#include "figures.hpp"
#include "output/csv_cells.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap::plot {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Rgb diverging_colour(double place) { return ColourMap("RdBu_r")((place + 1) / 2); }

const std::string exponents =
    "a,b,status,t,x,lyapunov\n"
    "1,5,ok,9,0,-1\n1,6,ok,9,0,0\n1,9,ok,9,0,0.5\n"
    "0,5,diverged,2,0,77\n0,6,ok,9,0,nan\n0,9,no_real_start,0,0,0\n";

TEST(Map, InfersItsAxesAndDivergesAboutZero) {
  const Figure figure = figure_from(exponents);
  EXPECT_EQ(figure.x.label + figure.y.label + figure.bar->scale.label, "ablyapunov");
  EXPECT_EQ(colour_at(figure, 1, 5), diverging_colour(-1));
  EXPECT_EQ(colour_at(figure, 1, 6), diverging_colour(0));
  EXPECT_EQ(colour_at(figure, 1, 9), diverging_colour(1));
}

TEST(Map, UnevenCellsMeetHalfWay) {
  const Figure figure = figure_from(exponents);
  EXPECT_EQ(colour_at(figure, 0.51, 7.48), diverging_colour(0));
  EXPECT_EQ(colour_at(figure, 0.51, 7.52), diverging_colour(1));
}

TEST(Map, FailedMembersHaveTheirOwnColoursAndNoSayInTheRange) {
  const Figure figure = figure_from(exponents);
  EXPECT_EQ(figure.bar->scale.high, 0.5);
  ASSERT_THAT(legend_of(figure), ElementsAre("no value (1)", "diverged (1)", "no_real_start (1)"));
  std::set<Rgb> colours(figure.bar->colours.begin(), figure.bar->colours.end());
  for (const auto& [entry, b] : {std::pair{0, 6}, {1, 5}, {2, 9}}) {
    EXPECT_EQ(colour_at(figure, 0, b), figure.legend[entry].colour);
    EXPECT_TRUE(colours.insert(figure.legend[entry].colour).second);
  }
}

const std::string basins = "a,b,status,t,x\n0,0,left,1,0\n0,1,right,3,0\n1,0,ok,9,0\n1,1,left,2,0\n";

TEST(Map, StopsMakeBasins) {
  const Figure figure = figure_from(basins);
  EXPECT_FALSE(figure.bar);
  EXPECT_THAT(legend_of(figure), ElementsAre("left (2)", "right (1)", "ok (1)"));
  EXPECT_EQ(colour_at(figure, 0, 0), colour_at(figure, 1, 1));
  EXPECT_NE(colour_at(figure, 0, 0), colour_at(figure, 0, 1));
}

TEST(Map, TheEndOfTheRunIsNoTimeOfAStop) {
  const Figure figure = figure_from(basins, {.color = "t"});
  EXPECT_EQ(figure.bar->scale.high, 3);
  EXPECT_THAT(legend_of(figure), ElementsAre("never stopped (1)"));
}

std::string product(const std::vector<double>& as, const std::vector<double>& bs,
                    const std::vector<double>& cs) {
  std::string csv = "a,b,c,status,t,x\n";
  for (const double a : as)
    for (const double b : bs)
      for (const double c : cs) csv += fmt::format("{},{},{},ok,1,{}\n", a, b, c, a + b + c);
  return csv;
}

TEST(Map, AGeometricAxisIsLogarithmicUnlessThatIsSwitchedOff) {
  const std::string csv = product({0.01, 0.1, 1, 10}, {1, 11, 21}, {0});
  EXPECT_TRUE(figure_from(csv).x.log);
  EXPECT_FALSE(figure_from(csv).y.log);
  EXPECT_FALSE(figure_from(csv, {.log = {"none"}}).x.log);
}

TEST(Map, AThirdAxisIsCutAndTheTitleSaysWhere) {
  const Figure figure = figure_from(product({0, 1}, {0, 1}, {7, 100}), {.title = "Sums"});
  EXPECT_EQ(figure.title, "Sums, at c = 7");
  EXPECT_EQ(figure.bar->scale.high, 9);
}

TEST(Map, OutliersAreClippedButRareChaosIsNot) {
  std::string csv = "a,b,status,t,x,lyapunov\n";
  for (int m = 0; m < 400; ++m) {
    const double value = m == 0 ? -50 : m == 1 ? 60 : -1.5 - m % 2;
    csv += fmt::format("{},{},ok,1,{},{}\n", m / 20, m % 20, value, value);
  }
  const Scale plain = figure_from(csv, {.color = "x"}).bar->scale, exponent = figure_from(csv).bar->scale;
  EXPECT_EQ(std::tuple(plain.label, plain.low, plain.high), std::tuple("x (clipped)", -2.5, -1.5));
  EXPECT_EQ(std::pair(exponent.low, exponent.high), std::pair(-2.5, 60.0));
}

TEST(Map, ScatteredMembersBecomeDots) {
  const Figure figure = figure_from("a,b,status,t,x\n1,4,ok,1,0\n3,5,ok,1,1\n2,6,ok,1,2\n");
  EXPECT_TRUE(figure.raster.empty());
  EXPECT_EQ(points_of(figure, 0), (std::vector<std::pair<double, double>>{{1, 4}, {3, 5}, {2, 6}}));
}

TEST(Curve, IsSortedAndLeavesFailuresToABand) {
  const Figure figure = figure_from("e,status,t,r,precession\n3,ok,1,0,9\n1,ok,1,0,7\n2,diverged,1,0,1e9\n");
  EXPECT_EQ(figure.y.label, "precession");
  EXPECT_EQ(points_of(figure, 0), (std::vector<std::pair<double, double>>{{1, 7}, {3, 9}}));
  EXPECT_LT(figure.y.high, 10);
  ASSERT_EQ(figure.bands.size(), 1U);
  EXPECT_NEAR(figure.bands[0].from, figure.x.place(1.5), 1e-3);
  EXPECT_NEAR(figure.bands[0].to, figure.x.place(2.5), 1e-3);
  EXPECT_THAT(legend_of(figure), ElementsAre("diverged (1)"));
}

TEST(Curve, AMemberBetweenFailuresIsStillSeen) {
  std::string csv = "e,status,t,r\n";
  for (int m = 0; m < 100; ++m) csv += fmt::format("{},{},1,5\n", m, m < 50 || m == 70 ? "ok" : "diverged");
  EXPECT_EQ(points_of(figure_from(csv), 1), (std::vector<std::pair<double, double>>{{70, 5}}));
}

TEST(Curve, ASecondAxisMakesAFamily) {
  EXPECT_THAT(legend_of(figure_from(product({1, 2, 3}, {-0.5, 4}, {0}), {.y = {"x"}})),
              ElementsAre("b = −0.5", "b = 4"));
}

TEST(StoredCsv, KeepsEveryLabelAsWrittenAcrossThePiecesOfALongFile) {
  const std::vector<std::string> labels{"# 1", " padded ", "a,\"b\"\r\n", std::string(200000, 'a') + '\n'};
  std::string csv =
      "\xef\xbb\xbf"
      "name,status,t,x\r\n";
  std::vector<double> xs;
  for (int m = 0; m < 30000; ++m) {
    csv += fmt::format("{},ok,1,{}\r\n", text_cell(labels[m == 20000 ? 3 : m % 3]), m);
    xs.push_back(m);
  }
  const ScratchFolder folder;
  write_whole_file(folder.path() / "r.csv", csv);
  const auto result = open_csv_result(folder.path() / "r.csv", nullptr);
  EXPECT_EQ(result->outline().tables[0].columns[0].name, "name");
  const std::vector<Series> columns = result->read(0, {0, 3});
  EXPECT_TRUE(columns[0].texts == labels);
  EXPECT_TRUE(columns[1].values == xs);
}

TEST(Curve, ATableOfTextMakesAnAxis) {
  const Figure figure = figure_from("name,status,t,x\r\n7,ok,1,1\r\n\"a,\"\"b\"\"\nc\",ok,1,2\r\n");
  EXPECT_THAT(figure.x.categories, ElementsAre("7", "a,\"b\"\nc"));
}

TEST(Recording, AnOrbitInPolarCoordinatesIsDrawnInThePlane) {
  const Figure figure = figure_from("status,tau,r,phi\nok,1,0,0\n", {}, "trajectory",
                                    fmt::format("member,tau,r,phi\n0,0,2,0\n0,1,3,{}\n", M_PI / 2));
  EXPECT_EQ(points_of(figure, 0), (std::vector<std::pair<double, double>>{{2, 0}, {0, 3}}));
  EXPECT_DOUBLE_EQ((figure.x.high - figure.x.low) / figure.width,
                   (figure.y.high - figure.y.low) / figure.height);
}

TEST(Recording, ASectionLeavesOutTheVariableThatDefinesIt) {
  const Figure figure = figure_from("k,status,t,x,y,px,py\n1,ok,1,0,0,0,0\n2,diverged,1,0,0,0,0\n", {},
                                    "section", "member,k,t,x,y,px,py\n0,1,1,1e-17,1,2,3\n1,2,1,0,4,5,6\n");
  EXPECT_EQ(figure.x.label + " " + figure.y.label, "y py");
  EXPECT_EQ(figure.traces.at(0).stroke, Stroke::dots);
  EXPECT_THAT(legend_of(figure), testing::Contains("diverged"));
}

TEST(Request, MistakesAreNamed) {
  EXPECT_THAT(refusal(exponents, {.color = "lyapnov"}), HasSubstr("did you mean 'lyapunov'"));
  EXPECT_THAT(refusal(exponents, {.kind = "pie"}), HasSubstr("plot.kind: unknown kind 'pie'"));
  EXPECT_THAT(refusal(exponents, {.log = {"z"}}), HasSubstr("plot.log: unknown scale 'z'"));
  EXPECT_THAT(refusal(exponents, {.kind = "orbit"}), HasSubstr("no section or trajectory"));
  EXPECT_THAT(refusal(exponents, {.color = "x", .log = {"color"}}), HasSubstr("no positive value"));
  EXPECT_THAT(refusal("a,status,t,x\n1,ok,1,1\n", {.kind = "map"}), HasSubstr("two axes"));
  EXPECT_THAT(refusal("a,status,t,x\n1,ok,1,1\n2,ok", {}), HasSubstr("r.csv:3: 2 cells"));
  EXPECT_THAT(refusal("a,status,t,x\n", {}), HasSubstr("no rows"));
  EXPECT_THAT(refusal("a,b\n1,2\n", {}), HasSubstr("not a result"));
}

TEST(Scale, AnyRangeGetsAFewDistinctTicksInsideIt) {
  std::mt19937_64 random(2015);  // NOLINT(bugprone-random-generator-seed)
  const auto power = [&](double low, double high) {
    return std::pow(10, std::uniform_real_distribution(low, high)(random));
  };
  for (int trial = 0; trial < 2000; ++trial) {
    Scale scale{.log = trial % 2 == 0};
    const double size = trial % 3 == 0 ? power(-250, 250) : power(-5, 6),
                 first = trial % 4 == 1 ? -size : size;
    scale.set_range(scale.position(first), scale.position(first + size * power(-17, 12)));
    std::set<std::string> labels;
    for (const Tick& tick : scale.ticks(6)) {
      ASSERT_NEAR(tick.place, 0.5, 0.51) << trial;
      ASSERT_TRUE(tick.label.empty() || labels.insert(tick.label).second) << tick.label;
    }
    ASSERT_THAT(labels.size(), testing::AllOf(testing::Ge(2U), testing::Le(11U))) << trial;
  }
}

}  // namespace
}  // namespace twinleap::plot
