// usage: bench_odeint G|V|L|D|K fehlberg78|dopri5|bulirsch_stoer TOLERANCE UNTIL THREADS
// Reads each member's variables and parameters as raw doubles, and writes the seconds taken and then the
// same rows with the variables at the end.

#include <algorithm>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/bulirsch_stoer.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

#include "common/serve_rows.hpp"
#include "odeint/systems.hpp"

namespace twinleap::bench {
namespace {

namespace odeint = boost::numeric::odeint;

struct Request {
  std::string workload, stepper;
  double tolerance, until;
  int threads;
};

template <class System, class Stepper>
void integrate(const Request& request, const Stepper& stepper, std::vector<double>& rows) {
  constexpr std::size_t variables = std::tuple_size_v<typename System::State>;
  constexpr std::size_t width = variables + System::parameter_count;
#pragma omp parallel for num_threads(request.threads) schedule(dynamic, 8)
  for (std::size_t member = 0; member < rows.size() / width; ++member) {
    double* row = &rows[member * width];
    typename System::State state;
    std::copy_n(row, variables, state.begin());
    odeint::integrate_adaptive(stepper, System{row + variables}, state, 0.0, request.until,
                               request.until / 1024);
    std::copy(state.begin(), state.end(), row);
  }
}

template <class Stepper>
auto controlled(double tolerance) {
  using Controlled = odeint::controlled_runge_kutta<Stepper>;
  return Controlled(typename Controlled::error_checker_type(tolerance, tolerance));
}

template <class System>
void choose_stepper(const Request& request, std::vector<double>& rows) {
  using State = typename System::State;
  const double tolerance = request.tolerance;
  if (request.stepper == "fehlberg78") {
    integrate<System>(request, controlled<odeint::runge_kutta_fehlberg78<State>>(tolerance), rows);
  } else if (request.stepper == "dopri5") {
    integrate<System>(request, controlled<odeint::runge_kutta_dopri5<State>>(tolerance), rows);
  } else if (request.stepper == "bulirsch_stoer") {
    integrate<System>(request, odeint::bulirsch_stoer<State>(tolerance, tolerance), rows);
  } else {
    throw std::invalid_argument("unknown stepper " + request.stepper);
  }
}

void choose_system(const Request& request, std::vector<double>& rows) {
  if (request.workload == "G") return choose_stepper<Geodesic>(request, rows);
  if (request.workload == "V") return choose_stepper<VanDerPol<false>>(request, rows);
  if (request.workload == "L") return choose_stepper<VanDerPol<true>>(request, rows);
  if (request.workload == "D") return choose_stepper<DoublePendulum>(request, rows);
  if (request.workload == "K") return choose_stepper<Kerr>(request, rows);
  throw std::invalid_argument("unknown workload " + request.workload);
}

void serve(const Request& request) {
  serve_rows(request.threads == 1, [&](std::vector<double>& rows) { choose_system(request, rows); });
}

}  // namespace
}  // namespace twinleap::bench

int main(int argc, char** argv) try {
  if (argc != 6) throw std::invalid_argument("usage: bench_odeint WORKLOAD STEPPER TOLERANCE UNTIL THREADS");
  twinleap::bench::serve({argv[1], argv[2], std::stod(argv[3]), std::stod(argv[4]), std::stoi(argv[5])});
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
