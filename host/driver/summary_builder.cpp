#include "driver/summary_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace twinleap {
namespace {

constexpr double roughness_limit = 1e-4, error_limit = 1e-3;

double energy_limit(const Model& model) { return model.precision == Precision::float32 ? 1e-3 : 1e-4; }

/// Copies that no coupling brings together drift apart in a sound run too.
bool roughness_is_local(const Model& model) {
  const Coupling coupling = model.method.coupling;
  return model.step && (coupling == Coupling::project || coupling == Coupling::symmetric);
}

std::string members_text(std::uint64_t count) {
  return fmt::format("{} member{}", count, count == 1 ? "" : "s");
}

}  // namespace

void SummaryBuilder::Excess::add(double value, double limit) {
  if (!(value > limit)) return;
  ++count;
  worst = std::max(worst, value);
}

SummaryBuilder::SummaryBuilder(const Model& model)
    : model_(model),
      symbols_(model.graph.symbol_count()),
      statuses_(model.statuses.size()),
      points_(model.recordings.size()) {
  for (std::size_t m = 0; m < model.measures.size(); ++m) {
    const std::size_t column = RowLayout(model).first_measure + m;
    if (model.measures[m].kind == MeasureKind::error) error_column_ = column;
    if (model.measures[m].name == "energy_error") energy_column_ = column;
  }
  if (energy_column_ && model.hamiltonian && !model.graph.depends_on(*model.hamiltonian, {&model.time, 1}))
    conserved_energy_.emplace(model.graph, std::span(&*model.hamiltonian, 1));
}

double SummaryBuilder::energy_scale(const Rows& rows, std::size_t i) {
  for (const Input& input : model_.ensemble.inputs)
    symbols_[model_.graph[input.symbol].symbol] = input.value(rows.first_member + i);
  for (std::size_t v = 0; v < model_.variables.size(); ++v)
    symbols_[model_.graph[model_.variables[v].symbol].symbol] = rows.column(RowLayout::first_variable + v)[i];
  // H at the end may be large only because of the error itself.
  return std::fmax(1, std::fabs((*conserved_energy_)(symbols_)[0]) - rows.column(*energy_column_)[i]);
}

void SummaryBuilder::add(const Rows& rows) {
  const std::size_t roughness_column = RowLayout(model_).roughness;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    ++statuses_[rows.status[i]];
    if (!model_.statuses[rows.status[i]].advice.empty()) continue;
    roughness_.add(rows.column(roughness_column)[i], roughness_limit);
    if (error_column_) error_.add(rows.column(*error_column_)[i], error_limit);
    if (!energy_column_) continue;
    const double energy_error = rows.column(*energy_column_)[i];
    if (!std::isnan(energy_error))
      worst_energy_error_ = std::max(worst_energy_error_.value_or(0), energy_error);
    if (conserved_energy_ && energy_error > energy_limit(model_))
      energy_.add(energy_error, energy_limit(model_) * energy_scale(rows, i));
  }
}

void SummaryBuilder::warn_of_resolution(Notices& notices) const {
  std::vector<std::string> signs;
  if (statuses_[kernels::diverged] > 0)
    signs.push_back(fmt::format("{} diverged", members_text(statuses_[kernels::diverged])));
  if (roughness_.count > 0 && roughness_is_local(model_))
    signs.push_back(fmt::format("single steps err by up to {:.1e} in {}", roughness_.worst,
                                members_text(roughness_.count)));
  if (energy_.count > 0)
    signs.push_back(
        fmt::format("the energy changes by up to {:.1e} in {}", energy_.worst, members_text(energy_.count)));
  if (error_.count > 0)
    signs.push_back(fmt::format("`error` is up to {:.1e} in {}", error_.worst, members_text(error_.count)));
  if (signs.empty()) return;

  std::string remedy = model_.step ? "Take a smaller `step`, or give a `tolerance` in its place."
                                   : "Give a smaller `tolerance`.";
  if (model_.precision == Precision::float32) remedy += " If that does not help, use double `precision`.";
  if (error_.count > 0)
    remedy +=
        "\n    On a chaotic orbit `error` grows at any accuracy; only an earlier `until` keeps it small.";
  notices.warn(fmt::format("the results look unresolved: {}\n    {}", fmt::join(signs, "; "), remedy));
}

Summary SummaryBuilder::conclude(Notices& notices) const {
  Summary summary;
  for (std::size_t s = 0; s < statuses_.size(); ++s) {
    summary.members += statuses_[s];
    if (statuses_[s] > 0)
      summary.statuses.push_back({model_.statuses[s].name, statuses_[s], model_.statuses[s].advice});
  }
  summary.worst_energy_error = worst_energy_error_;

  warn_of_resolution(notices);
  for (std::size_t r = 0; r < points_.size(); ++r) {
    const Recording& recording = model_.recordings[r];
    if (points_[r] > 0 || summary.members == 0) continue;
    notices.warn(recording.crossing
                     ? fmt::format("the {} was never crossed, so it has no points\n"
                                   "    Check its formula and direction, or give a later `until`.",
                                   recording.name)
                     : fmt::format("the {} has no points: no member reached any of its times\n"
                                   "    Choose times between `from` and `until`.",
                                   recording.name));
  }
  summary.warnings = notices.warnings();
  return summary;
}

}  // namespace twinleap
