// Measures of how the end of a trajectory depends on its start and its parameters.
#include "model/tangents.hpp"
#include "reference/matrix.hpp"
#include "reference/measures/meter.hpp"

namespace twinleap::reference {
namespace {

class OfFinalVectors : public Meter {
 public:
  using Meter::Meter;

 protected:
  std::size_t size() const { return model_.variables.size(); }
  std::size_t number() const { return measure_.index - 1; }
  /// The vectors are counted from the Jacobian's first.
  double component(const Trajectory& trajectory, std::size_t vector, std::size_t i) const {
    const Flow& flow = model_.flow;
    return trajectory.phase
        .point[flow.state.size() + (flow.first_of_jacobian + vector) * flow.varied.size() + i];
  }
  static double largest_log(const Trajectory& trajectory) {
    return *std::max_element(trajectory.column_logs.begin(), trajectory.column_logs.end());
  }
  /// The Jacobian over exp(largest_log), with its rows and its columns in the basis of the final vectors.
  Matrix in_final_basis(const Trajectory& trajectory) const {
    Matrix matrix(size(), std::vector<double>(size()));
    for (std::size_t c = 0; c < size(); ++c) {
      const double factor = std::exp(trajectory.column_logs[c] - largest_log(trajectory));
      for (std::size_t i = 0; i < size(); ++i) {
        for (std::size_t k = 0; k < size(); ++k)
          matrix[i][k] += factor * trajectory.columns[c * size() + i] * component(trajectory, k, c);
      }
    }
    return matrix;
  }
  /// NaN for a number that has underflowed beside a huge one.
  static double times_exp(double x, double logarithm) {
    constexpr double least = 1e-288;
    if (std::abs(x) < least && std::log(least) + logarithm > std::log(std::numeric_limits<double>::epsilon()))
      return not_a_number;
    return x == 0 ? 0 : x * std::exp(logarithm / 2) * std::exp(logarithm / 2);
  }
};

struct Ftle final : OfFinalVectors {
  using OfFinalVectors::OfFinalVectors;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    const double time = trajectory.measured_time();
    return time > 0 ? (largest_log(trajectory) + log_of_norm(in_final_basis(trajectory))) / time
                    : not_a_number;
  }
};

struct JacobianEntry final : OfFinalVectors {
  using OfFinalVectors::OfFinalVectors;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    const std::size_t of = number() / size(), by = number() % size();
    double sum = 0;
    for (std::size_t k = 0; k < size(); ++k)
      sum += component(trajectory, k, of) * trajectory.columns[by * size() + k];
    return times_exp(sum, trajectory.column_logs[by]);
  }
};

struct Floquet final : OfFinalVectors {
  using OfFinalVectors::OfFinalVectors;
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    return times_exp(eigenvalue_moduli(in_final_basis(trajectory))[number()], largest_log(trajectory));
  }
};

struct Sensitivity final : OfFinalVectors {
  using OfFinalVectors::OfFinalVectors;
  bool waits_for_transient() const override { return false; }
  double value(const Kept& /*kept*/, const Trajectory& trajectory) override {
    const std::size_t parameter = parameter_number(model_, measure_),
                      vector = jacobian_size(model_) + parameter;
    const double change = component(trajectory, vector, size() + parameter);
    return component(trajectory, vector, number()) / (change > 1e-300 ? change : 0);
  }
};

}  // namespace

MeterFactories jacobian_meters() {
  return {{"ftle", make_meter<Ftle>},
          {"jacobian", make_meter<JacobianEntry>},
          {"floquet", make_meter<Floquet>},
          {"sensitivity", make_meter<Sensitivity>}};
}

}  // namespace twinleap::reference
