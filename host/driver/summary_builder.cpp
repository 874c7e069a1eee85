#include "driver/summary_builder.hpp"

#include <algorithm>
#include <cmath>

#include "driver/bad_start.hpp"
#include "formula/rounding.hpp"
#include "model/stiffness.hpp"
#include "text/format.hpp"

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
    if (model.measures[m].kind->windows > 0) lost_angles_[m] = 0;
  }
  if (!energy_column_ || !model.hamiltonian || model.graph.depends_on(*model.hamiltonian, {&model.time, 1}))
    return;
  // Events that reset the state change H for real.
  if (std::any_of(model.events.begin(), model.events.end(),
                  [](const Event& event) { return !event.set.empty(); }))
    return;
  conserved_energy_.emplace(model.graph, std::span(&*model.hamiltonian, 1));
  Graph graph = model.graph;
  const std::vector<Expr> symbols = of_variables(model, &Variable::symbol);
  const std::vector<Expr> at_end = rounding_bounds(graph, {&*model.hamiltonian, 1}, symbols);
  const Expr at_first = graph.substitute(at_end, symbols, of_variables(model, &Variable::initial)).front();
  const Expr terms = graph.apply(Op::max, at_first, at_end.front());
  energy_terms_.emplace(graph, std::span(&terms, 1));
}

void SummaryBuilder::add_energy_error(const Rows& rows, std::size_t i) {
  const double error = rows.column(energy_column_.value())[i];
  if (!std::isnan(error)) worst_energy_error_ = std::max(worst_energy_error_.value_or(0), error);
  if (!conserved_energy_ || !energy_terms_) return;
  for (const Input& input : model_.ensemble.inputs)
    symbols_[model_.graph[input.symbol].symbol] = input.value(rows.first_member + i);
  for (std::size_t v = 0; v < model_.variables.size(); ++v)
    symbols_[model_.graph[model_.variables[v].symbol].symbol] = rows.column(RowLayout::first_variable + v)[i];
  // H at the end may be large only because of the error itself.
  const double size = std::fabs((*conserved_energy_)(symbols_)[0]) - error, limit = energy_limit(model_);
  if (error > limit * size) energy_.add(error, limit * std::fmin(1, (*energy_terms_)(symbols_)[0]));
}

void SummaryBuilder::add(const Rows& rows) {
  const std::size_t roughness_column = RowLayout(model_).roughness;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    ++statuses_[rows.status[i]];
    stiff_members_ += rows.column(roughness_column)[i] == kernels::went_stiff ? 1 : 0;
    constexpr std::uint64_t most_examined = 16;
    if (rows.status[i] == kernels::nonfinite && bad_start_.empty() &&
        statuses_[kernels::nonfinite] <= most_examined)
      bad_start_ = what_is_not_finite(model_, rows.first_member + i);
    if (!model_.statuses[rows.status[i]].advice.empty()) continue;
    roughness_.add(rows.column(roughness_column)[i], roughness_limit);
    if (error_column_) {
      error_.add(rows.column(*error_column_)[i], error_limit);
      without_error_ += std::isnan(rows.column(*error_column_)[i]) ? 1 : 0;
    }
    if (energy_column_) add_energy_error(rows, i);
    for (auto& [m, count] : lost_angles_)
      count +=
          rows.status[i] == kernels::ok && std::isnan(rows.column(RowLayout(model_).first_measure + m)[i])
              ? 1
              : 0;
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
  if (model_.precision != Precision::float64) remedy += " If that does not help, use double `precision`.";
  if (error_.count > 0)
    remedy +=
        "\n    On a chaotic orbit `error` grows at any accuracy; only an earlier `until` keeps it small.";
  notices.warn(fmt::format("the results look unresolved: {}\n    {}", fmt::join(signs, "; "), remedy));
}

void SummaryBuilder::warn_of_lost_angles(Notices& notices) const {
  for (const auto& [m, count] : lost_angles_) {
    const std::string& name = model_.measures[m].name;
    if (statuses_[kernels::ok] == 0)
      return notices.warn(
          fmt::format("`{}` is NaN, since no member reached `until`\n"
                      "    Its average needs the whole run. Give an earlier `until`.",
                      name));
    if (count == 0) continue;
    notices.warn(
        fmt::format("`{}` is NaN in {}, where the angle could not be followed\n"
                    "    An atan2 must not pass through (0, 0), or die away to it.{}",
                    name, members_text(count),
                    model_.step ? " If it does, take a smaller `step`, or give a `tolerance`." : ""));
  }
}

Summary SummaryBuilder::conclude(Notices& notices) const {
  Summary summary;
  for (std::size_t s = 0; s < statuses_.size(); ++s) {
    summary.members += statuses_[s];
    if (statuses_[s] == 0) continue;
    const bool explained = s == kernels::nonfinite && !bad_start_.empty();
    summary.statuses.push_back(
        {model_.statuses[s].name, statuses_[s],
         explained ? bad_start_ + "; check 'initial' and the parameters" : model_.statuses[s].advice});
  }
  summary.worst_energy_error = worst_energy_error_;

  warn_of_resolution(notices);
  if (summary.members > 0) warn_of_lost_angles(notices);
  const std::uint64_t implicit =
      model_.method.scheme.family == Family::rosenbrock ? summary.members : stiff_members_;
  if (implicit > 0 && may_hide_oscillations(model_)) {
    notices.warn(
        fmt::format("`rosenbrock` took {}, and with over {} variables it cannot tell when a steady state "
                    "begins to oscillate\n"
                    "    Such a row stays steady. If that can happen here, give a `max_step` below the "
                    "period; any `max_step` ends this warning.",
                    members_text(implicit), most_paired_variables));
  }
  if (without_error_ > 0) {
    notices.warn(fmt::format(
        "`error` is NaN in {}, since the finer run failed or ended with another status\n"
        "    Such a row may be wrong. Run it again with a smaller `{}`, and see whether it changes.",
        members_text(without_error_), model_.step ? "step" : "tolerance"));
  }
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
