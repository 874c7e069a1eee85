#pragma once

#include "reference/symbols.hpp"

namespace twinleap::reference {

/// A surface or a feature at one moment.
struct Sighting {
  double value = 0;
  double slope = 0;  ///< By the variable in which steps are taken.
  double noise = 0;  ///< A surface's value is uncertain by this much.
};

/// The surfaces, then the features.
using View = std::vector<Sighting>;

/// Reads what the model watches, with the modes that the symbols hold.
class Lookout {
 public:
  Lookout(const Model& model, Symbols& symbols);

  View view(const Phase& phase);
  /// The most by which a feature changes over a stretch of this length, over what it may.
  double excess_of_rates(const View& a, const View& b, double length) const;
  double excess_of_others(const View& a, const View& b, double length, bool of_divisors) const;

 private:
  double excess(std::size_t feature, const View& a, const View& b, double length) const;

  const Watch& watch_;
  Symbols& symbols_;
  Evaluator formulas_;
};

inline double sign_of(double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }
inline bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

}  // namespace twinleap::reference
