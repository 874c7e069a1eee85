// twinleap._core: the C++ interface in plain Python objects. twinleap/_core.pyi describes them.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "hdf5/stored_job.hpp"
#include "job/read_job.hpp"
#include "text/encoding.hpp"
#include "text/json.hpp"
#include "twinleap/twinleap.hpp"

namespace nb = nanobind;

namespace twinleap {
namespace {

/// A NumPy array that takes over the vector's memory.
template <class T>
nb::object to_array(std::vector<T>& values) {
  auto* owned = new std::vector<T>(std::move(values));
  const nb::capsule owner(owned,
                          [](void* pointer) noexcept { delete static_cast<std::vector<T>*>(pointer); });
  return nb::cast(nb::ndarray<nb::numpy, T>(owned->data(), {owned->size()}, owner));
}

nb::dict to_arrays(std::vector<Column>& columns) {
  nb::dict arrays;
  for (auto& column : columns) arrays[nb::cast(column.name)] = to_array(column.values);
  return arrays;
}

nb::dict to_python(Result& result) {
  nb::list dimensions, recordings;
  for (auto& dimension : result.dimensions) {
    const nb::dict columns = to_arrays(dimension.coordinates);
    for (const auto& label : dimension.labels) columns[nb::cast(label.name)] = label.values;
    dimensions.append(nb::make_tuple(dimension.name, dimension.size, columns));
  }
  for (auto& points : result.recordings)
    recordings.append(nb::make_tuple(points.name, to_array(points.member), to_arrays(points.columns)));
  nb::dict all;
  all["dimensions"] = dimensions;
  all["inputs"] = to_arrays(result.inputs);
  all["status"] = to_array(result.status);
  all["status_names"] = result.status_names;
  all["columns"] = to_arrays(result.columns);
  all["recordings"] = recordings;
  all["job"] = result.job;
  all["backend"] = result.summary.backend;
  all["target"] = result.summary.target;
  return all;
}

/// Calls `work(options)` without the GIL. A signal's exception ends the run as a cancellation does, so that a
/// checkpoint is kept, and is raised after that.
template <class Function>
auto interruptibly(Options options, const Function& work) {
  std::optional<nb::python_error> interruption;
  options.cancelled = [&] {
    const nb::gil_scoped_acquire python;
    if (!interruption && PyErr_CheckSignals() != 0) interruption.emplace();
    return interruption.has_value();
  };
  std::optional<decltype(work(options))> outcome;
  try {
    const nb::gil_scoped_release others_may_run;
    outcome = work(options);
  } catch (const Cancelled&) {
    if (!interruption) throw;
  }
  if (interruption) throw std::move(*interruption);
  return std::move(*outcome);
}

Options make_options(std::string_view backend, int threads, const std::vector<int>& devices,
                     const std::function<void(double)>& progress,
                     const std::function<void(const std::string&)>& warning) {
  return {.backend = parse_backend(backend),
          .threads = threads,
          .devices = devices,
          .progress = [progress](const Progress& state) { progress(state.fraction); },
          .warning = warning};
}

/// A job file in any encoding and with comments, or the job of a result, as plain JSON.
std::string plain_json(const std::filesystem::path& path,
                       const std::function<void(const std::string&)>& warn) {
  if (is_hdf5_file(path)) return stored_job(path);
  const JobSource source = load_job_file(path);
  std::vector<std::string> warnings;
  std::string text = to_json_text(parse_json(decode_text(source.bytes, source.name, warnings), source.name));
  for (const auto& warning : warnings) warn(warning);
  return text;
}

}  // namespace
}  // namespace twinleap

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace twinleap;
  const nb::exception<Error> error(module, "Error", PyExc_RuntimeError);
  const nb::exception<InputError> input_error(module, "InputError",
                                              nb::make_tuple(error, nb::handle(PyExc_ValueError)));
  const nb::exception<BackendUnavailable> unavailable(module, "BackendUnavailable", input_error);

  module.def("version", version);
  module.def("plain_json", plain_json);
  module.def("run", [](const Job& job, const Options& options) {
    Result result = interruptibly(options, [&](const Options& chosen) { return run(job, chosen); });
    return to_python(result);
  });
  module.def("run_to_file", [](const Job& job, const std::filesystem::path& path, bool resume, bool restart,
                               const Options& options) {
    const Output output{.path = path, .resume = resume, .restart = restart};
    return interruptibly(options, [&](const Options& chosen) { return run_to_file(job, output, chosen); })
        .files;
  });
  module.def("make_options", make_options);
  const nb::class_<Options> options(module, "Options");
  nb::class_<Job>(module, "Job")
      .def_static("from_text", Job::from_text)
      .def("set",
           [](Job& job, const std::string& name, const std::string& formula) { job.set(name, formula); });
}
