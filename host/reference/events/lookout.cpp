#include "reference/events/lookout.hpp"

#include <algorithm>

namespace twinleap::reference {
namespace {

std::vector<Expr> watched_formulas(const Watch& watch) {
  std::vector<Expr> roots;
  for (const Surface& s : watch.surfaces) roots.insert(roots.end(), {s.value, s.slope, s.rounding});
  for (const Feature& f : watch.features) roots.insert(roots.end(), {f.value, f.slope, Expr{}});
  return roots;
}

}  // namespace

Lookout::Lookout(const Model& model, Symbols& symbols)
    : watch_(model.flow.watch), symbols_(symbols), formulas_(evaluator_of(model, watched_formulas(watch_))) {}

View Lookout::view(const Phase& phase) {
  View view(watch_.surfaces.size() + watch_.features.size());
  if (view.empty()) return view;
  const double* numbers = formulas_(symbols_.at(phase)).data();
  for (Sighting& sighting : view) {
    const double noise = 2 * std::numeric_limits<double>::epsilon() * numbers[2];
    sighting = {numbers[0], numbers[1], std::isfinite(noise) ? noise : 0};
    numbers += 3;
  }
  return view;
}

double Lookout::excess(std::size_t feature, const View& a, const View& b, double length) const {
  const Sighting &first = a[watch_.surfaces.size() + feature], &last = b[watch_.surfaces.size() + feature];
  const auto [low, high] = std::minmax({first.value, last.value, first.value + length / 2 * first.slope,
                                        last.value - length / 2 * last.slope});
  const double distance = std::max({low, -high, 0.0});
  switch (watch_.features[feature].kind) {
    case Feature::Kind::phase: return (high - low) / 1.5;
    case Feature::Kind::divisor: return (high - low) / (16 * distance);
    default: return distance > 750 ? 0 : (high - low) / (8 + 2 * distance);
  }
}

double Lookout::excess_of_rates(const View& a, const View& b, double length) const {
  double largest = 0;
  for (std::size_t k = 0; k < watch_.features_of_rates; ++k) {
    const double own = excess(k, a, b, length);
    largest = std::fmax(largest, own);
    // The share of itself that a divisor loses is the better guide to the next step.
    if (watch_.features[k].kind == Feature::Kind::divisor)
      largest = std::fmax(largest, own / (own + 1.0 / 16));
  }
  return largest;
}

double Lookout::excess_of_others(const View& a, const View& b, double length, bool of_divisors) const {
  double largest = 0;
  for (std::size_t k = watch_.features_of_rates; k < watch_.features.size(); ++k) {
    if ((watch_.features[k].kind == Feature::Kind::divisor) == of_divisors)
      largest = std::fmax(largest, excess(k, a, b, length));
  }
  return largest;
}

}  // namespace twinleap::reference
