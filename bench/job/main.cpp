// usage: bench_job JOB.json cpu|reference|cuda THREADS
// Times a job on one back end, apart from reading and compiling it. It prints a line of the seconds and the
// columns' names, and then the rows as raw doubles, with NaN for a member that did not end as `ok`.

#include <cmath>
#include <cstdio>

#include "backend/backends.hpp"
#include "common/run_engine.hpp"
#include "common/stopwatch.hpp"
#include "job/read_job.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap::bench {
namespace {

std::unique_ptr<Engine> make_engine(const Model& model, std::string_view backend, int threads) {
  if (backend == "cpu") return make_cpu_engine(model, threads);
  if (backend == "reference") return make_reference_engine(model, threads);
  if (backend == "cuda") return make_cuda_engine(model, 0);
  throw InputError(fmt::format("unknown back end '{}'", backend));
}

void print(const Model& model, double seconds, const std::vector<Rows>& batches) {
  fmt::print("{} {}", seconds, model.time_name);
  for (const Variable& variable : model.variables) fmt::print(" {}", variable.name);
  for (const Measure& measure : model.measures) fmt::print(" {}", measure.name);
  fmt::print("\n");
  std::vector<double> row(RowLayout(model).roughness);
  for (const Rows& rows : batches) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t c = 0; c < row.size(); ++c)
        row[c] = rows.status[i] == kernels::ok ? rows.column(c)[i] : NAN;
      std::fwrite(row.data(), sizeof(double), row.size(), stdout);
    }
  }
}

void time_job(const char* path, std::string_view backend, int threads) {
  const Model model = read_job(load_job_file(path));
  const std::unique_ptr<Engine> engine = make_engine(model, backend, threads);
  if (!engine->has_real_timing()) throw BackendUnavailable("a simulated device has no speed to measure");

  // A short run is repeated, since the first also pays for starting threads and touching memory.
  std::vector<Rows> batches;
  double best = INFINITY;
  const Stopwatch total(threads == 1 && backend != "cuda");
  for (int round = 0; round < 3 && total.seconds() < 0.1; ++round) {
    const double begin = total.seconds();
    batches = run_engine(*engine, model.ensemble.size);
    best = std::min(best, total.seconds() - begin);
  }
  print(model, best, batches);
}

}  // namespace
}  // namespace twinleap::bench

int main(int argc, char** argv) try {
  if (argc != 4) throw twinleap::InputError("usage: bench_job JOB.json cpu|reference|cuda THREADS");
  twinleap::bench::time_job(argv[1], argv[2], std::stoi(argv[3]));
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
