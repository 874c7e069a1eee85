#include "check/sample.hpp"

#include <algorithm>
#include <numeric>

#include "backend/backends.hpp"

namespace twinleap::check_detail {
namespace {

/// Takes each point into its member's count and means.
void add_records(const Model& model, const Advance& advance, std::uint64_t first, std::span<Outcome> batch,
                 Points points) {
  std::size_t count_cell = RowLayout(model).roughness;
  for (std::size_t r = 0; r < advance.records.size(); ++r) {
    const Records& records = advance.records[r];
    const std::size_t width = 1 + model.recordings[r].columns.size();
    for (std::size_t i = 0; i < records.member.size(); ++i) {
      Outcome& outcome = batch[records.member[i] - first];
      const double* point = records.values.data() + i * width;
      if (points == Points::kept) outcome.points.insert(outcome.points.end(), point, point + width);
      double* cells = outcome.cells.data() + count_cell;
      const double count = ++cells[0];
      for (std::size_t c = 0; c < width; ++c) cells[1 + c] += (point[c] - cells[1 + c]) / count;
    }
    count_cell += 1 + width;
  }
}

void run_batch(const Model& model, Engine& engine, std::uint64_t first, std::span<Outcome> batch,
               const CheckOptions& options, Points points) {
  for (bool live = true; live;) {
    const Advance advance = engine.advance(std::chrono::milliseconds(100));
    add_records(model, advance, first, batch, points);
    live = advance.live > 0;
    if (options.poll) options.poll();
  }
  const Rows rows = engine.finish().get();
  for (std::size_t i = 0; i < batch.size(); ++i) {
    batch[i].status = rows.status[i];
    for (std::size_t c = 0; c < RowLayout(model).roughness; ++c) batch[i].cells[c] = rows.column(c)[i];
  }
}

/// An ensemble of just these members, so that one batch holds them all.
Ensemble listed_ensemble(const Ensemble& ensemble, const Members& members) {
  Ensemble listed{.size = members.size()};
  for (const Input& input : ensemble.inputs) {
    listed.inputs.push_back({.name = input.name, .symbol = input.symbol, .count = members.size()});
    for (const std::uint64_t member : members) listed.inputs.back().listed.push_back(input.value(member));
  }
  return listed;
}

}  // namespace

std::vector<std::string> cell_names(const Model& model) {
  std::vector<std::string> names{model.time_name};
  for (const Variable& variable : model.variables) names.push_back(variable.name);
  for (const Measure& measure : model.measures) names.push_back(measure.name);
  for (const Recording& recording : model.recordings) {
    names.push_back("points of " + recording.name);
    names.push_back("mean " + model.time_name + " of " + recording.name);
    for (const NamedFormula& column : recording.columns)
      names.push_back("mean " + column.name + " of " + recording.name);
  }
  return names;
}

Members spread_sample(std::uint64_t ensemble_size, std::size_t wanted) {
  Members members(std::min<std::uint64_t>(std::max<std::size_t>(wanted, 1), ensemble_size));
  const std::uint64_t neighbours = members.size() >= 16 ? 4 : 1, left_out = ensemble_size - members.size();
  const std::uint64_t gaps = std::max<std::uint64_t>(1, (members.size() - 1) / neighbours);
  for (std::uint64_t i = 0; i < members.size(); ++i) {
    const std::uint64_t run = i / neighbours;
    members[i] = i + left_out / gaps * run + left_out % gaps * run / gaps;
  }
  return members;
}

std::vector<Outcome> run_members(const Model& model, Engine& engine, const Members& members,
                                 const CheckOptions& options, Points points) {
  std::vector<Outcome> outcomes(members.size(), {.cells = std::vector<double>(cell_names(model).size())});
  for (std::size_t i = 0; i < members.size();) {
    std::size_t count = 1;
    while (i + count < members.size() && members[i + count] == members[i] + count) ++count;
    count = engine.start(members[i], std::min(count, engine.batch_size()));
    run_batch(model, engine, members[i], std::span(outcomes).subspan(i, count), options, points);
    i += count;
  }
  return outcomes;
}

std::vector<Outcome> run_on_reference(Model model, const Members& members, const CheckOptions& options,
                                      Points points) {
  const auto first_count = static_cast<std::ptrdiff_t>(RowLayout(model).roughness);
  model.measures.push_back({.kind = MeasureKind::steps});
  model.measures.push_back({.kind = MeasureKind::evaluations});
  model.ensemble = listed_ensemble(model.ensemble, members);
  Members all(members.size());
  std::iota(all.begin(), all.end(), 0);

  std::vector<Outcome> outcomes =
      run_members(model, *make_reference_engine(model, options.threads), all, options, points);
  for (Outcome& outcome : outcomes) {
    const auto counts = outcome.cells.begin() + first_count;
    outcome.steps = counts[0];
    outcome.evaluations = counts[1];
    outcome.cells.erase(counts, counts + 2);
  }
  return outcomes;
}

}  // namespace twinleap::check_detail
