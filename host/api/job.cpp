#include <algorithm>
#include <cmath>

#include "api/job_access.hpp"
#include "hdf5/stored_job.hpp"
#include "job/read_job.hpp"
#include "plot/plot.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {

Job Job::from_file(const std::filesystem::path& path) {
  std::error_code ignored;
  // A look at the start of a pipe would use it up.
  const bool is_result = std::filesystem::is_regular_file(path, ignored) && is_hdf5_file(path);
  JobSource source = is_result ? JobSource{stored_job(path), path, folder_of(path)} : load_job_file(path);
  Job job = from_text(std::move(source.bytes), std::move(source.name), std::move(source.folder));
  job.file_ = std::filesystem::absolute(path);
  return job;
}

Job Job::from_text(std::string json, std::string name, std::filesystem::path folder) {
  Job job;
  job.text_ = std::move(json);
  job.name_ = std::move(name);
  job.folder_ = std::move(folder);
  return job;
}

Job& Job::set(std::string parameter, std::string formula) {
  std::erase_if(overrides_, [&](const auto& earlier) { return earlier.first == parameter; });
  overrides_.emplace_back(std::move(parameter), std::move(formula));
  return *this;
}

Job& Job::set(std::string parameter, double value) {
  if (!std::isfinite(value))
    throw InputError(
        fmt::format("{}: {} cannot be set to {}\n    Give a finite number.", name_, parameter, value));
  return set(std::move(parameter), fmt::format("{}", value));
}

std::string Job::resolved() const { return JobAccess::model(*this).resolved_job; }

Model JobAccess::model(const Job& job, const Json& columns) {
  Model model = read_job({job.text_, job.name_, job.folder_, job.overrides_, columns});
  for (std::string& warning : plot_warnings(model, job.name_)) model.warnings.push_back(std::move(warning));
  return model;
}

std::vector<Source> JobAccess::sources(const Job& job, const Model& model) {
  std::vector<Source> sources{{job.file_, "the job"}, {model.table_file, "the job's table"}};
  for (const std::filesystem::path& file : model.data_files) sources.push_back({file, "the job's data"});
  return sources;
}

}  // namespace twinleap
