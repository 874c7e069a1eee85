#pragma once

#include <algorithm>
#include <cmath>

namespace twinleap::reference {

struct Sample {
  double x, f;
};

/// Narrows the bracket between `before`, where f < 0, and `after`, where f >= 0, to twice the tolerance, and
/// returns the end on the side of `after`. A NaN counts as negative, and a jump is found like a zero.
/// The method is Chandrupatla's (1997): inverse quadratic interpolation where it is safe, else bisection.
template <class Function>
double find_root(Function f, Sample before, Sample after, double tolerance) {
  Sample a = after, b = before;  // a is the latest sample, and b the latest on the other side.
  double t = a.f / (a.f - b.f);
  while (a.f != 0 && std::abs(b.x - a.x) > 2 * tolerance) {
    const double margin = tolerance / std::abs(b.x - a.x);
    const double x = a.x + std::clamp(std::isnan(t) ? 0.5 : t, margin, 1 - margin) * (b.x - a.x);
    if (x == a.x || x == b.x) break;
    const Sample next{x, f(x)};
    Sample c = a;
    if ((next.f >= 0) != (a.f >= 0)) {
      c = b;
      b = a;
    }
    a = next;
    const double xi = (a.x - b.x) / (c.x - b.x), phi = (a.f - b.f) / (c.f - b.f);
    t = 0.5;
    if (phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi)
      t = a.f / (b.f - a.f) * c.f / (b.f - c.f) +
          (c.x - a.x) / (b.x - a.x) * a.f / (c.f - a.f) * b.f / (c.f - b.f);
  }
  return a.f >= 0 ? a.x : b.x;
}

}  // namespace twinleap::reference
