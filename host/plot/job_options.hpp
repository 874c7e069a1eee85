// The "plot" object of a job.
#pragma once

#include "json/json.hpp"
#include "plot/plot.hpp"

namespace twinleap::plot {

/// Fills what `options` leaves open. A key or a value that means nothing is passed over.
PlotOptions with_job_defaults(PlotOptions options, const Json& job);

/// One for each thing that with_job_defaults passes over. They are no errors, because release 0.2.0 took
/// anything there. `place` names the job.
std::vector<std::string> job_warnings(const Json& job, const std::string& place);

}  // namespace twinleap::plot
