// twinleap._core: the C++ interface in plain Python objects. twinleap/_core.pyi describes them.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "api/job_access.hpp"
#include "formula/parser.hpp"
#include "hdf5/stored_job.hpp"
#include "job/compose.hpp"
#include "job/job_table.hpp"
#include "job/read_job.hpp"
#include "json/json.hpp"
#include "text/encoding.hpp"
#include "twinleap/twinleap.hpp"

namespace nb = nanobind;

namespace twinleap {
namespace {

struct JobWithColumns {
  Job job;
  Json columns;
};

using Warn = std::function<void(const std::string&)>;

/// Raises UnicodeEncodeError for a lone surrogate, where a cast would not say what is wrong.
std::string to_text(nb::handle text) {
  Py_ssize_t size = 0;
  const char* bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (bytes == nullptr) throw nb::python_error();
  return {bytes, static_cast<std::size_t>(size)};
}

/// From what JSON can hold, with arrays of doubles as lists.
Json to_json(nb::handle value) {
  if (value.is_none()) return {};
  if (nb::isinstance<nb::bool_>(value)) return Json(nb::cast<bool>(value));
  if (nb::isinstance<nb::float_>(value) || nb::isinstance<nb::int_>(value))
    return Json(nb::cast<double>(value));
  if (nb::isinstance<nb::str>(value)) return Json(to_text(value));
  if (nb::isinstance<nb::dict>(value)) {
    Json::Object entries;
    for (const auto [key, item] : nb::borrow<nb::dict>(value))
      entries.emplace_back(to_text(key), to_json(item));
    return Json(std::move(entries));
  }
  Json::Array items;
  items.reserve(nb::len(value));
  if (nb::isinstance<nb::list>(value)) {
    for (const nb::handle item : nb::borrow<nb::list>(value)) items.push_back(to_json(item));
  } else {
    const auto array = nb::cast<nb::ndarray<const double, nb::ndim<1>, nb::device::cpu>>(value);
    for (std::size_t i = 0; i < array.shape(0); ++i) items.emplace_back(array(i));
  }
  return Json(std::move(items));
}

nb::object from_json(const Json& value) {
  if (const double* number = value.number()) return nb::cast(*number);
  if (const std::string* text = value.text()) return nb::cast(*text);
  if (const bool* truth = value.boolean()) return nb::cast(*truth);
  if (value.array()) {
    nb::list items;
    for (const Json& item : value.items()) items.append(from_json(item));
    return items;
  }
  if (value.is_null()) return nb::none();
  nb::dict entries;
  for (const auto& [key, item] : value.entries()) entries[nb::cast(key)] = from_json(item);
  return entries;
}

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

nb::dict to_python(RunResult& outcome) {
  Result& result = outcome.result;
  nb::list dimensions, recordings, arrays;
  for (const auto& [recording, array] : outcome.arrays) {
    const std::string prefix = recording.empty() ? "" : recording + ".";
    arrays.append(nb::make_tuple(prefix, array.name, array.dimensions, array.shape, array.columns));
  }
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
  all["arrays"] = arrays;
  all["job"] = result.job;
  all["backend"] = result.summary.backend;
  all["target"] = result.summary.target;
  all["stiff_members"] = outcome.stiff_members;
  return all;
}

/// Calls `work(options)` without the GIL. A signal's exception ends the run as a cancellation does, so that a
/// checkpoint is kept, and is raised after that.
template <class Function>
auto interruptibly(Options options, const Function& work) {
  std::optional<nb::python_error> interruption;
  options.cancelled = [&, stop_wanted = std::move(options.cancelled)] {
    const nb::gil_scoped_acquire python;
    if (!interruption && PyErr_CheckSignals() != 0) interruption.emplace();
    return interruption.has_value() || stop_wanted();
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
                     const std::function<void(double)>& progress, const std::function<bool()>& cancelled,
                     const Warn& warning) {
  return {.backend = parse_backend(backend),
          .threads = threads,
          .devices = devices,
          .progress = [progress](const Progress& state) { progress(state.fraction); },
          .cancelled = cancelled,
          .warning = warning};
}

nb::object parse_job(const std::string& bytes, const std::string& name, const Warn& warn) {
  std::vector<std::string> warnings;
  const Json job = parse_json(decode_text(bytes, name, warnings), name);
  for (const auto& warning : warnings) warn(warning);
  return from_json(job);
}

/// A job file in any encoding and with comments, or the job of a result.
nb::object load_job(const std::filesystem::path& path, const Warn& warn) {
  if (is_hdf5_file(path)) return parse_job(stored_job(path), path, warn);
  const JobSource source = load_job_file(path);
  return parse_job(source.bytes, source.name, warn);
}

/// The job with its built-in and its table written out, and no formula read.
nb::object written_out(nb::handle job, const std::string& name, const std::filesystem::path& folder,
                       const Warn& warn) {
  const JobSource source{to_json_text(to_json(job)), name, folder};
  const ComposedJob composed = compose_job(source);
  for (const auto& warning : composed.warnings) warn(warning);
  return from_json(composed.job.json().with("table", table_as_json(composed.table)));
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
  module.def("is_valid_name", is_valid_name);
  module.def("to_json", [](nb::handle value) { return to_json_text(to_json(value)); });
  module.def(
      "words_read_by", [](nb::handle part) { return words_read_by(to_json(part)); }, nb::arg().none());
  module.def("parse_job", parse_job);
  module.def("load_job", load_job);
  module.def("written_out", written_out);
  module.def("run", [](const JobWithColumns& given, const Options& options) {
    RunResult result =
        interruptibly(options, [&](const Options& chosen) { return run(given.job, given.columns, chosen); });
    return to_python(result);
  });
  module.def("run_to_file", [](const JobWithColumns& given, const std::filesystem::path& path, bool resume,
                               bool restart, const Options& options) {
    const Output output{.path = path, .resume = resume, .restart = restart};
    return interruptibly(options,
                         [&](const Options& chosen) {
                           return run_to_file(given.job, given.columns, output, chosen).summary;
                         })
        .files;
  });
  module.def("make_options", make_options);
  const nb::class_<Options> options(module, "Options");
  nb::class_<JobWithColumns>(module, "Job")
      .def_static("from_text",
                  [](std::string text, std::string name, std::filesystem::path folder, nb::handle columns) {
                    return JobWithColumns{Job::from_text(std::move(text), std::move(name), std::move(folder)),
                                          to_json(columns)};
                  })
      .def("set", [](JobWithColumns& given, const std::string& name, const std::string& formula) {
        given.job.set(name, formula);
      });
}
