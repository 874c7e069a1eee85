// Runs a job straight through read_job and an Engine, with no driver and no files.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "backend/backends.hpp"
#include "backend/error_estimate.hpp"
#include "job/read_job.hpp"

namespace twinleap::test {

/// Columns of numbers by name.
struct Table {
  std::map<std::string, std::vector<double>> columns;

  const std::vector<double>& operator[](const std::string& name) const {
    const auto found = columns.find(name);
    if (found == columns.end()) throw std::out_of_range("the result has no column '" + name + "'");
    return found->second;
  }
  std::size_t size() const { return columns.empty() ? 0 : columns.begin()->second.size(); }
};

/// A row a member: the inputs, the time, the variables and the measures, as in `result["r"][member]`.
struct JobResult : Table {
  std::vector<std::string> status;
  std::vector<double> roughness;
  /// By recording: `member`, the time and the recording's columns, sorted by member.
  std::map<std::string, Table> records;
  std::vector<std::string> warnings;

  std::size_t count(const std::string& name) const { return std::count(status.begin(), status.end(), name); }
};

/// TWINLEAP_TEST_BACKEND: "reference" (the default), "cpu" or "cuda".
inline std::string backend_under_test() {
  const char* name = std::getenv("TWINLEAP_TEST_BACKEND");
  return name != nullptr ? name : "reference";
}

inline bool slow_tests() {
  const char* value = std::getenv("TWINLEAP_SLOW_TESTS");
  return value != nullptr && std::string(value) == "1";
}

inline Model model_of(const std::string& json_text) { return read_job({.bytes = json_text}); }

inline EngineFactory engine_factory(const std::string& backend, int threads = 1) {
  return [=](const Model& model) {
    if (backend == "reference") return make_reference_engine(model, threads);
    if (backend == "cpu") return make_cpu_engine(model, threads);
    if (backend == "cuda") return make_cuda_engine(model, 0);
    throw std::invalid_argument("unknown back end '" + backend + "'");
  };
}

/// Gathers what an engine hands out, batch after batch.
class ResultBuilder {
 public:
  explicit ResultBuilder(const Model& model) : model_(model), points_(model.recordings.size()) {
    result_.warnings = model.warnings;
  }

  void add(const Advance& advance) {
    for (std::size_t r = 0; r < advance.records.size(); ++r) {
      const Records& records = advance.records[r];
      const std::size_t width = 1 + model_.recordings[r].columns.size();
      for (std::size_t i = 0; i < records.member.size(); ++i) {
        const double* point = records.values.data() + i * width;
        points_[r].emplace(records.member[i], std::vector<double>(point, point + width));
      }
    }
  }

  void add(const Rows& rows) {
    const RowLayout layout(model_);
    const auto append = [&](std::vector<double>& to, std::size_t c) {
      to.insert(to.end(), rows.column(c).begin(), rows.column(c).end());
    };
    for (std::size_t i = 0; i < rows.size(); ++i) {
      result_.status.push_back(model_.statuses.at(rows.status[i]).name);
      for (const Input& input : model_.ensemble.inputs)
        result_.columns[input.name].push_back(input.value(rows.first_member + i));
    }
    append(result_.columns[model_.time_name], RowLayout::time);
    for (std::size_t v = 0; v < model_.variables.size(); ++v)
      append(result_.columns[model_.variables[v].name], RowLayout::first_variable + v);
    for (std::size_t m = 0; m < model_.measures.size(); ++m)
      append(result_.columns[model_.measures[m].name], layout.first_measure + m);
    append(result_.roughness, layout.roughness);
  }

  JobResult result() const {
    JobResult result = result_;
    for (std::size_t r = 0; r < points_.size(); ++r) result.records[model_.recordings[r].name] = table(r);
    return result;
  }

 private:
  Table table(std::size_t recording) const {
    std::vector<std::string> names{model_.time_name};
    for (const NamedFormula& column : model_.recordings[recording].columns) names.push_back(column.name);
    Table table;
    for (const auto& entry : points_[recording]) table.columns["member"].push_back(entry.first);
    table.columns.try_emplace("member");
    for (std::size_t c = 0; c < names.size(); ++c) {
      std::vector<double>& column = table.columns[names[c]];
      for (const auto& entry : points_[recording]) column.push_back(entry.second[c]);
    }
    return table;
  }

  const Model& model_;
  JobResult result_;
  std::vector<std::multimap<std::uint64_t, std::vector<double>>> points_;
};

/// A batch of 0 is the engine's own choice.
inline JobResult run_engine(const Model& model, Engine& engine, std::size_t batch = 0) {
  ResultBuilder builder(model);
  if (batch == 0) batch = engine.batch_size();
  for (std::uint64_t first = 0; first < model.ensemble.size;) {
    first += engine.start(first, std::min<std::uint64_t>(batch, model.ensemble.size - first));
    for (bool live = true; live;) {
      const Advance advance = engine.advance(std::chrono::milliseconds(200));
      builder.add(advance);
      live = advance.live > 0;
    }
    builder.add(engine.finish().get());
  }
  return builder.result();
}

inline JobResult run_model(const Model& model, const std::string& backend = backend_under_test(),
                           int threads = 1, std::size_t batch = 0) {
  return run_engine(model, *with_error_estimate(model, engine_factory(backend, threads)), batch);
}

inline JobResult run_job(const std::string& json_text, const std::string& backend = backend_under_test(),
                         int threads = 1, std::size_t batch = 0) {
  return run_model(model_of(json_text), backend, threads, batch);
}

}  // namespace twinleap::test
