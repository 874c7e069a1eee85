// usage: bench_cvode R|S RELATIVE ABSOLUTE UNTIL usual|fresh
// Reads each member's variables and parameters as raw doubles, and writes the seconds taken and then the
// same rows with the variables at the end; NaN where CVODE failed. `fresh` renews the Jacobian in every step.

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <sundials/sundials_context.hpp>
#include <vector>

#include "common/serve_rows.hpp"

namespace twinleap::bench {
namespace {

/// A Jacobian is listed column after column.
struct Robertson {
  static constexpr std::size_t variables = 3, parameters = 2;

  static std::array<double, 3> rates(const double* y, const double* k) {
    const double slow = k[0] * y[0] - 1e4 * y[1] * y[2], fast = k[1] * y[1] * y[1];
    return {-slow, slow - fast, fast};
  }
  static std::array<double, 9> jacobian(const double* y, const double* k) {
    const double by_b = 1e4 * y[2], by_c = 1e4 * y[1], fast = 2 * k[1] * y[1];
    return {-k[0], k[0], 0, by_b, -by_b - fast, fast, by_c, -by_c, 0};
  }
};

struct StiffVanDerPol {
  static constexpr std::size_t variables = 2, parameters = 1;

  static std::array<double, 2> rates(const double* y, const double* mu) {
    return {y[1], *mu * *mu * ((1 - y[0] * y[0]) * y[1] - y[0])};
  }
  static std::array<double, 4> jacobian(const double* y, const double* mu) {
    return {0, *mu * *mu * (-2 * y[0] * y[1] - 1), 1, *mu * *mu * (1 - y[0] * y[0])};
  }
};

struct Settings {
  double relative, absolute, until;
  bool fresh;
};

void require_success(int flag) {
  if (flag < 0) throw std::runtime_error("CVODE refused a setting, with the code " + std::to_string(flag));
}

/// One solver serves every member.
template <class System>
void sweep(const Settings& settings, std::vector<double>& rows) {
  constexpr std::size_t size = System::variables, width = size + System::parameters;
  const CVRhsFn rates = [](double /*t*/, N_Vector y, N_Vector result, void* given) {
    std::ranges::copy(System::rates(NV_DATA_S(y), static_cast<double*>(given)), NV_DATA_S(result));
    return 0;
  };
  const CVLsJacFn jacobian = [](double /*t*/, N_Vector y, N_Vector /*rates*/, SUNMatrix result, void* given,
                                N_Vector, N_Vector, N_Vector) {
    std::ranges::copy(System::jacobian(NV_DATA_S(y), static_cast<double*>(given)), SM_DATA_D(result));
    return 0;
  };
  sundials::Context context;
  N_Vector state = N_VNew_Serial(size, context);
  N_VEnableFusedOps_Serial(state, SUNTRUE);
  N_VConst(0, state);
  SUNMatrix matrix = SUNDenseMatrix(size, size, context);
  SUNLinearSolver dense = SUNLinSol_Dense(state, matrix, context);
  void* solver = CVodeCreate(CV_BDF, context);
  require_success(CVodeInit(solver, rates, 0, state));
  require_success(CVodeSStolerances(solver, settings.relative, settings.absolute));
  require_success(CVodeSetLinearSolver(solver, dense, matrix));
  require_success(CVodeSetJacFn(solver, jacobian));
  require_success(CVodeSetMaxNumSteps(solver, 1'000'000));
  if (settings.fresh) {
    require_success(CVodeSetLSetupFrequency(solver, 1));
    require_success(CVodeSetJacEvalFrequency(solver, 1));
  }
  for (std::size_t member = 0; member < rows.size() / width; ++member) {
    double* row = &rows[member * width];
    std::copy_n(row, size, NV_DATA_S(state));
    require_success(CVodeReInit(solver, 0, state));
    require_success(CVodeSetUserData(solver, row + size));
    double reached = 0;
    if (CVode(solver, settings.until, state, &reached, CV_NORMAL) < 0) N_VConst(NAN, state);
    std::copy_n(NV_DATA_S(state), size, row);
  }
  CVodeFree(&solver);
  SUNLinSolFree(dense);
  SUNMatDestroy(matrix);
  N_VDestroy(state);
}

void serve(const std::string& workload, const Settings& settings) {
  if (workload != "R" && workload != "S") throw std::invalid_argument("unknown workload " + workload);
  serve_rows(true, [&](std::vector<double>& rows) {
    workload == "R" ? sweep<Robertson>(settings, rows) : sweep<StiffVanDerPol>(settings, rows);
  });
}

}  // namespace
}  // namespace twinleap::bench

int main(int argc, char** argv) try {
  if (argc != 6) throw std::invalid_argument("usage: bench_cvode R|S RELATIVE ABSOLUTE UNTIL usual|fresh");
  twinleap::bench::serve(
      argv[1], {std::stod(argv[2]), std::stod(argv[3]), std::stod(argv[4]), argv[5] == std::string("fresh")});
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
