#include "kernel/geodesics.hpp"

#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cmath>
#include <numbers>

#include "job/read_job.hpp"
#include "odeint/systems.hpp"

namespace twinleap::bench {
namespace {

constexpr double semi_major_axis = 28, largest_eccentricity = 0.6;

}  // namespace

double geodesic_span() { return 10 * 2 * std::numbers::pi * std::pow(semi_major_axis, 1.5); }

std::vector<Orbit> geodesic_starts() {
  std::vector<Orbit> orbits(orbit_count);
  for (std::size_t i = 0; i < orbit_count; ++i) {
    const double e = largest_eccentricity * static_cast<double>(i) / (orbit_count - 1);
    const double r = semi_major_axis * (1 + e), momentum = std::sqrt(semi_major_axis * (1 - e * e));
    orbits[i] = {
        .r = r, .p_t = std::sqrt((1 - 2 / r) * (1 + momentum * momentum / (r * r))), .p_phi = -momentum};
  }
  return orbits;
}

double geodesic_error(const std::vector<Orbit>& orbits, const std::vector<Orbit>& truth) {
  double worst = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    if (!std::isfinite(orbits[i].phi + orbits[i].r)) return INFINITY;
    worst = std::max({worst, std::abs(orbits[i].phi - truth[i].phi), std::abs(orbits[i].r / truth[i].r - 1)});
  }
  return worst;
}

Model geodesic_model(const std::string& keys) {
  JobSource source = load_job_file(TWINLEAP_WORKLOADS "/G.json");
  source.bytes.insert(source.bytes.rfind('}'), ", " + keys);
  return read_job(source);
}

std::vector<Orbit> orbits_of(const std::vector<Rows>& batches) {
  std::vector<Orbit> orbits;
  for (const Rows& rows : batches) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto value = [&](std::size_t v) { return rows.column(RowLayout::first_variable + v)[i]; };
      orbits.push_back({value(0), value(1), value(2), value(4), value(3), value(5)});
    }
  }
  return orbits;
}

std::vector<Orbit> integrate_with_odeint(std::vector<Orbit> orbits, double tolerance) {
  namespace odeint = boost::numeric::odeint;
  using Stepper = odeint::controlled_runge_kutta<odeint::runge_kutta_fehlberg78<Geodesic::State>>;
  const Stepper stepper(Stepper::error_checker_type(tolerance, tolerance));
  const double span = geodesic_span();
  for (Orbit& orbit : orbits) {
    const std::array parameters{orbit.p_t, orbit.p_phi};
    Geodesic::State z{orbit.t, orbit.r, orbit.phi, orbit.p_r};
    odeint::integrate_adaptive(stepper, Geodesic{parameters.data()}, z, 0.0, span, span / 1024);
    orbit = {z[0], z[1], z[2], z[3], orbit.p_t, orbit.p_phi};
  }
  return orbits;
}

}  // namespace twinleap::bench
