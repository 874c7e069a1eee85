// An angle's weighted mean rate, over the run or over each of its halves.
#include <complex>
#include <numbers>
#include <utility>

#include "reference/measures/meter.hpp"

namespace twinleap::reference {
namespace {

class WeightedRate : public Meter {
 public:
  WeightedRate(const Model& model, std::size_t column, Symbols& symbols)
      : Meter(model, column, symbols),
        winding_(measure_.winding),
        windows_(measure_.kind->windows),
        points_(evaluator_of(model, winding_.points)),
        angle_(evaluator_of(model,
                            {winding_.angle[0], winding_.angle[1], winding_.angle[2], winding_.rounding})),
        shifts_(evaluator_of(model, winding_.shifts)) {}

  bool waits_for_transient() const override { return false; }

  void begin(Kept& kept, const Phase& at) override {
    const std::vector<Part> parts = parts_at(at);
    for (std::size_t j = 0; j < parts.size(); ++j) kept[first_part() + j] = parts[j].angle;
    kept[last_angle] = sample(kept, at).angle;
  }

  void update(Kept& kept, const Stretch& stretch, const Trajectory& trajectory) override {
    const Leg leg = follow(kept, stretch.first, stretch.end, trajectory);
    if (leg.counts) {
      const double s = leg.middle - std::floor(leg.middle), g = s * (1 - s), h = leg.duration;
      const double log_slope = (1 - 2 * s) / (g * g),
                   log_bend = -2 / (g * g) - 2 * (1 - 2 * s) * log_slope / g;
      const double weight = std::exp(4 - 1 / g), slope = weight * log_slope * leg.width;
      const double bend = weight * (log_slope * log_slope + log_bend) * leg.width * leg.width;
      double piece = (weight + bend / 24) * leg.change;
      if (leg.miss <= kept[widest] && h != 0) {
        piece += slope * (h * (leg.b.rate - leg.a.rate) / 10 -
                          h * h * (leg.a.acceleration + leg.b.acceleration) / 120);
        piece += bend * (h * (leg.a.rate + leg.b.rate) / 2 - leg.change) / 60;
      }
      double* sums = kept.data() + first_sum + 4 * static_cast<std::size_t>(leg.middle);
      add(sums, leg.doubt <= 1 && leg.width <= 0.125 ? piece : not_a_number);
      add(sums + 2, (weight + bend / 24) * h);
    }
    for (const Occurrence& occurrence : stretch.occurrences)
      kept[last_angle] += shifts_(symbols_.at(occurrence.phase))[occurrence.event];
  }

  double unresolved(const Kept& kept, const Phase& start, const Phase& end,
                    const Trajectory& trajectory) override {
    const Span& span = trajectory.progress.span;
    const double measured = std::abs(end.elapsed) - std::max(std::abs(start.elapsed), span.transient);
    if (!(window(span) > 0 && measured > 0)) return 0;
    double excess = std::pow(measured / window(span) / margin, 2);
    Kept trial = kept;
    const Leg leg = follow(trial, start, end, trajectory);
    if (leg.counts && !std::isnan(kept[first_sum] + kept[first_sum + 4 * (windows_ - 1)])) {
      double allowed = winding_.limit * trial[widest] + 1e-300;
      if (leg.miss > allowed / 4) {
        const double of_clock = std::numeric_limits<double>::epsilon() * std::abs(leg.b.rate * end.elapsed);
        allowed += 16 * (winding_.noise * leg.b.rounding + of_clock);
      }
      excess = std::fmax(excess, std::fmax(leg.miss / allowed, 2 * leg.doubt));
    }
    return model_.method.scheme.order > 6 ? excess * excess : excess;
  }

 protected:
  enum { last_angle, widest, widest_ever, first_sum };

  double window(const Span& span) const { return (std::abs(span.length()) - span.transient) / windows_; }

  double rate_in(int number, const Kept& kept, const Trajectory& trajectory) const {
    if (!trajectory.progress.measuring ||
        trajectory.measured_time() < (windows_ - margin) * window(trajectory.progress.span))
      return not_a_number;
    const double* sums = kept.data() + first_sum + 4 * number;
    return (sums[0] + sums[1]) / (sums[2] + sums[3]);
  }

 private:
  static constexpr double margin = 0.02, turn = 2 * std::numbers::pi;

  struct Sample {
    double angle, rate, acceleration, rounding;
  };
  /// An atan2, and the second derivative of its radius' logarithm.
  struct Part {
    double angle, rate, acceleration, radial_bend, x, y;
  };
  /// A step. Its middle and its width are counted in windows.
  struct Leg {
    Sample a, b;
    double duration, middle, width, change, miss;
    double doubt;  ///< Above 1, a part may have hidden a turn. NaN when one has sunk into the noise.
    bool counts;
  };

  std::size_t first_part() const { return first_sum + 4 * windows_; }

  static void add(double* sum, double term) {
    const double before = sum[0];
    sum[0] += term;
    sum[1] += term - (sum[0] - before);
  }

  template <class End>
  static double expected_change(const End& a, const End& b, double h) {
    return h == 0 ? 0 : h * (a.rate + b.rate) / 2 + h * h * (a.acceleration - b.acceleration) / 12;
  }

  /// From the derivatives of log(x + i y).
  std::vector<Part> parts_at(const Phase& phase) {
    const std::span<const double> points = points_(symbols_.at(phase));
    std::vector<Part> parts;
    for (std::size_t i = 0; i < points.size(); i += 6) {
      const auto z = [&](std::size_t order) {
        return std::complex(points[i + 2 * order + 1], points[i + 2 * order]);
      };
      const std::complex<double> first = z(1) / z(0), second = z(2) / z(0) - first * first;
      parts.push_back({std::arg(z(0)), first.imag(), second.imag(), second.real(), z(0).real(), z(0).imag()});
    }
    return parts;
  }

  /// With the parts on the turns that are kept.
  Sample sample(const Kept& kept, const Phase& phase) {
    const std::vector<Part> parts = parts_at(phase);
    for (std::size_t j = 0; j < parts.size(); ++j) {
      symbols_.set(winding_.symbols[3 * j], kept[first_part() + j]);
      symbols_.set(winding_.symbols[3 * j + 1], parts[j].rate);
      symbols_.set(winding_.symbols[3 * j + 2], parts[j].acceleration);
    }
    const std::span<const double> angle = angle_(symbols_.values());
    return {angle[0], angle[1], angle[2], angle[3]};
  }

  /// Moves the kept angle and its parts on to the step's end.
  Leg follow(Kept& kept, const Phase& start, const Phase& end, const Trajectory& trajectory) {
    const Span& span = trajectory.progress.span;
    Leg leg{.a = sample(kept, start), .duration = end.elapsed - start.elapsed};
    const std::vector<Part> before = parts_at(start), after = parts_at(end);
    for (std::size_t j = 0; j < before.size(); ++j) {
      const Part &a = before[j], &b = after[j];
      double& part = kept[first_part() + j];
      const double h = leg.duration, expected = part + expected_change(a, b, h);
      const double turns = std::round((expected - b.angle) / turn);
      part = b.angle + (std::abs(turns) < 1e15 ? turns * turn : 0);
      double* peaks = &kept[first_part() + before.size() + 2 * j];
      peaks[0] = std::max({peaks[0], std::abs(a.x), std::abs(b.x)});
      peaks[1] = std::max({peaks[1], std::abs(a.y), std::abs(b.y)});
      const double faint = std::min(100 * winding_.noise, 1e-4);
      if (std::abs(b.x) <= faint * peaks[0] && std::abs(b.y) <= faint * peaks[1]) leg.doubt = not_a_number;
      if (h == 0) continue;
      for (const double doubt : {part - expected, h * (a.rate - b.rate) / 8, h * h * b.radial_bend / 12,
                                 h * h * (std::abs(a.acceleration) + std::abs(b.acceleration)) / 24})
        leg.doubt = larger(leg.doubt, std::abs(doubt));
    }
    leg.b = sample(kept, end);
    leg.change = leg.b.angle - std::exchange(kept[last_angle], leg.b.angle);
    leg.miss = std::abs(leg.change - expected_change(leg.a, leg.b, leg.duration));
    leg.width = std::abs(leg.duration) / window(span);
    leg.middle = (std::abs(start.elapsed + end.elapsed) / 2 - span.transient) / window(span);
    const double s = leg.middle - std::floor(leg.middle);
    leg.counts = leg.middle > 0 && leg.middle < windows_ && s > margin && s < 1 - margin;
    kept[widest_ever] =
        std::fmax(kept[widest_ever], std::abs(leg.duration == 0 ? leg.change : leg.b.angle - leg.a.angle));
    if (leg.counts) kept[widest] = std::fmax(kept[widest], std::abs(leg.change));
    return leg;
  }

  const Winding& winding_;
  int windows_;
  Evaluator points_, angle_, shifts_;
};

struct Frequency final : WeightedRate {
  using WeightedRate::WeightedRate;
  double value(const Kept& kept, const Trajectory& trajectory) override {
    return rate_in(0, kept, trajectory);
  }
};

struct Diffusion final : WeightedRate {
  using WeightedRate::WeightedRate;
  double value(const Kept& kept, const Trajectory& trajectory) override {
    const double first = rate_in(0, kept, trajectory), second = rate_in(1, kept, trajectory);
    const double size = std::max(std::abs(first), kept[widest_ever] / window(trajectory.progress.span));
    const double change = first == second ? 0 : std::abs(second - first) / size;
    return std::log10(larger(change, std::numeric_limits<double>::epsilon()));
  }
};

}  // namespace

MeterFactories frequency_meters() {
  return {{"frequency", make_meter<Frequency>}, {"diffusion", make_meter<Diffusion>}};
}

}  // namespace twinleap::reference
