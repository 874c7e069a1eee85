// The coefficients of every scheme. A new scheme is one more entry in the table below.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/method.hpp"

namespace twinleap {
namespace {

/// From its first half, which ends with the centre.
std::vector<double> palindrome(const std::vector<double>& half) {
  std::vector<double> whole = half;
  whole.insert(whole.end(), half.rbegin() + 1, half.rend());
  return whole;
}

/// Raises the leapfrog's order to 4 with `count` equal steps on each side of a backward one.
std::vector<double> fractal_weights(int count) {
  std::vector<double> half(count, 1 / (2 * count - std::cbrt(2 * count)));
  half.push_back(1 - 2 * count * half.front());
  return palindrome(half);
}

/// a1 b1 a2 .. a1, from all but the last b and the central a, which make each kind add up to 1.
std::vector<double> splitting_weights(const std::vector<double>& a, std::vector<double> b) {
  b.push_back(0.5 - std::accumulate(b.begin(), b.end(), 0.0));
  std::vector<double> half;
  for (std::size_t i = 0; i < a.size(); ++i) half.insert(half.end(), {a[i], b[i]});
  half.push_back(1 - 2 * std::accumulate(a.begin(), a.end(), 0.0));
  return palindrome(half);
}

}  // namespace

std::span<const Scheme> schemes() {
  static const std::vector<Scheme> table{
      {"leapfrog", "Pihajoki 2015", Family::composition, 2, {1}},
      {"yoshida4", "Yoshida 1990", Family::composition, 4, fractal_weights(1)},
      {"suzuki4", "Suzuki 1990", Family::composition, 4, fractal_weights(2)},
      {"kahan_li6", "Kahan and Li 1997", Family::composition, 6,
       palindrome({0.39216144400731413927925056, 0.33259913678935943859974864, -0.70624617255763935980996482,
                   0.08221359629355080023149045, 0.79854399093482996339895035})},
      {"kahan_li8", "Kahan and Li 1997", Family::composition, 8,
       palindrome({0.13020248308889008087881763, 0.56116298177510838456196441, -0.38947496264484728640807860,
                   0.15884190655515560089621075, -0.39590389413323757733623154, 0.18453964097831570709183254,
                   0.25837438768632204729397911, 0.29501172360931029887096624,
                   -0.60550853383003451169892108})},
      {"sofroniou10", "Sofroniou and Spaletta 2005", Family::composition, 10,
       palindrome({0.078795722521686419263907679337684, 0.31309610341510852776481247192647,
                   0.027918383235078066109520273275299, -0.22959284159390709415121339679655,
                   0.13096206107716486317465685927961, -0.26973340565451071434460973222411,
                   0.074973343155891435666137105641410, 0.11199342399981020488957508073640,
                   0.36613344954622675119314812353150, -0.39910563013603589787862981058340,
                   0.10308739852747107731580277001372, 0.41143087395589023782070411897608,
                   -0.0048663605831352617621956593099771, -0.39203335370863990644808193642610,
                   0.051942502962449647037182904015976, 0.050665090759924496335874344156866,
                   0.049674370639729879054568800279461, 0.049317735759594537917680008339338})},
      {"blanes_moan4", "Blanes and Moan 2002", Family::splitting, 4,
       splitting_weights({0.0792036964311957, 0.353172906049774, -0.0420650803577195},
                         {0.209515106613362, -0.143851773179818})},
      {"blanes_moan6", "Blanes and Moan 2002", Family::splitting, 6,
       splitting_weights(
           {0.0502627644003922, 0.413514300428344, 0.0450798897943977, -0.188054853819569, 0.541960678450780},
           {0.148816447901042, -0.132385865767784, 0.067307604692185, 0.432666402578175})},
      {"implicit_midpoint", "the baseline of Pihajoki 2015", Family::implicit_midpoint, 2, {}},
      {"extrapolation", "Gragg 1965; Bulirsch and Stoer 1966", Family::extrapolation, 8, {}},
      {"verner9", "Verner 2010", Family::runge_kutta, 9, {}, &tableaus::verner9()},
      {"dormand12", "Dormand, El-Mikkawy and Prince 1987", Family::nystroem, 12, {}, &tableaus::dormand12()},
      {"rosenbrock", "Steinebach 2023", Family::rosenbrock, 5, {}, &tableaus::rodas5p()},
  };
  return table;
}

const Scheme& scheme_named(std::string_view name) {
  return *std::find_if(schemes().begin(), schemes().end(), [&](const Scheme& s) { return s.name == name; });
}

}  // namespace twinleap
