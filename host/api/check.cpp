#include "check/check.hpp"

#include "api/job_access.hpp"
#include "driver/worker_pool.hpp"
#include "twinleap/twinleap.hpp"

namespace twinleap {

std::vector<Verdict> check(const Job& job, const Options& options) {
  Notices notices(options);
  const Model model = JobAccess::model(job);
  for (const std::string& warning : model.warnings) notices.warn(warning);
  if (options.backend == Backend::reference)
    throw InputError(
        "backend: the others are checked against the reference back end\n    Choose cpu or cuda.");

  CheckOptions settings;
  settings.threads = thread_count(options.threads);
  settings.poll = throw_if_cancelled;
  std::vector<Verdict> verdicts;
  for_each_fast_device(options, notices, [&](Backend backend, int device) {
    const CheckReport report =
        check_engine(model, engine_factory(backend, settings.threads, device), settings);
    verdicts.push_back({report.engine, report.passed(), report.text()});
  });
  if (verdicts.empty())
    throw BackendUnavailable("there is no back end to check\n    `twinleap devices` says what is missing.");
  return verdicts;
}

}  // namespace twinleap
