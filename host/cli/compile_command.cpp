// `twinleap compile`: a job's machine code for a GPU that need not be here.

#include <algorithm>
#include <deque>
#include <map>
#include <set>

#include "api/job_access.hpp"
#include "backend/backends.hpp"
#include "backend/error_estimate.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "output/pending_file.hpp"
#include "support/notices.hpp"
#include "text/format.hpp"

namespace twinleap::cli {
namespace {

constexpr int fallback_architecture = 80;

std::set<int> local_architectures(const std::vector<int>& known) {
  std::set<int> found;
  try {
    for (const CudaDevice& device : cuda_devices())
      if (const int number = 10 * device.major + device.minor; std::ranges::count(known, number) > 0)
        found.insert(number);
  } catch (const BackendUnavailable&) {
    return {fallback_architecture};
  }
  return found.empty() ? std::set{fallback_architecture} : found;
}

std::set<int> chosen_architectures(const std::vector<int>& asked) {
  const std::vector<int> known = cuda_architectures();
  for (const int number : asked)
    if (std::ranges::count(known, number) == 0)
      throw InputError(fmt::format(
          "--arch: twinleap cannot compile for sm_{} with this CUDA toolkit\n    Choose among: sm_{}.",
          number, fmt::join(known, ", sm_")));
  return asked.empty() ? local_architectures(known) : std::set(asked.begin(), asked.end());
}

/// The job's kernels, and then those of the finer run behind the measure `error`, if it has that.
std::vector<CompiledJob> compile_runs(const Model& model, int architecture) {
  std::vector<CompiledJob> runs;
  with_error_estimate(model, [&](const Model& run) {
    runs.push_back(compile_for_cuda(run, architecture));
    return std::unique_ptr<Engine>();
  });
  return runs;
}

void print_resources(const CompiledJob& job, bool is_finer_run) {
  print(fmt::format("sm_{}{}\n", job.architecture,
                    is_finer_run ? ", the finer run that measures `error`" : ""));
  TextTable table{{"kernel", "registers", "stack bytes", "spilled bytes", "occupancy"}};
  for (const KernelResources& kernel : job.kernels)
    table.push_back({kernel.name, std::to_string(kernel.registers), std::to_string(kernel.stack_bytes),
                     std::to_string(kernel.spilled_bytes),
                     fmt::format("{} of {} warps", kernel.resident_warps, kernel.most_warps)});
  print_table(table, "  ");
}

using FileContents = std::map<std::filesystem::path, std::string>;

/// No file gets its name before all are whole.
void write_kernel_files(const FileContents& files, const std::vector<Source>& sources) {
  std::deque<PendingFile> pending;
  for (const auto& [path, bytes] : files) {
    require_distinct(path, sources);
    File file = pending.emplace_back(path).open();
    file.write(std::as_bytes(std::span(bytes)));
    file.close();
  }
  for (PendingFile& file : pending) {
    file.commit();
    print(fmt::format("wrote {}\n", file.destination().string()));
  }
}

void make_kernel_folder(const std::filesystem::path& folder) {
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  if (failure)
    throw InputError(fmt::format("{}: this cannot be the folder for the kernels: {}\n    Choose another.",
                                 folder.string(), failure.message()));
}

}  // namespace

ExitStatus compile_command(const Arguments& arguments) {
  const Options options = warning_options(arguments);
  Notices notices(options);
  const Job job = job_of(arguments);
  const Model model = JobAccess::model(job);
  for (const std::string& warning : model.warnings) notices.warn(warning);
  const std::set<int> architectures = chosen_architectures(arguments.architectures);
  const std::filesystem::path folder = arguments.kernel_folder;
  if (!folder.empty()) make_kernel_folder(folder);

  const std::string job_name = std::filesystem::path(arguments.input).stem();
  FileContents files;
  for (const int architecture : architectures) {
    const std::vector<CompiledJob> runs = compile_runs(model, architecture);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      print_resources(runs[i], i > 0);
      const std::string name = i > 0 ? job_name + ".error" : job_name;
      files[folder / (name + ".kernel.cu")] = runs[i].source;
      files[folder / fmt::format("{}.sm_{}.cubin", name, architecture)] = runs[i].cubin;
    }
  }
  if (!folder.empty()) write_kernel_files(files, JobAccess::sources(job, model));
  return success;
}

}  // namespace twinleap::cli
