#include "check/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "check/jitter.hpp"
#include "text/format.hpp"

namespace twinleap::check_detail {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();
constexpr int most_probes = 12;
/// A difference may be this many times the largest response, which is only a sample.
constexpr double response_margin = 8;
/// After a response this large, the two runs are on different orbits and may end in different ways.
constexpr double lost_orbit = 1e-2;

double distance(double got, double expected, double scale) {
  if (got == expected || (std::isnan(got) && std::isnan(expected))) return 0;
  if (!std::isfinite(got) || !std::isfinite(expected)) return unbounded;
  return std::abs(got - expected) / std::max(scale, std::abs(expected));
}

Members members_of(std::span<const Orbit> orbits) {
  Members members;
  for (const Orbit& orbit : orbits) members.push_back(orbit.member);
  return members;
}

double local_tolerance(const Model& model) {
  return model.tolerance ? std::max(model.tolerance->relative, model.tolerance->absolute) : 0;
}

/// Rounding decides how many steps a tolerance takes, and how many rounds an iteration.
bool is_count_left_to_rounding(const Model& model, std::size_t cell) {
  const RowLayout layout(model);
  if (cell < layout.first_measure || cell >= layout.roughness) return false;
  const MeasureKind kind = model.measures[cell - layout.first_measure].kind;
  const bool iterates =
      model.method.scheme.family == Family::implicit_midpoint || model.method.coupling == Coupling::symmetric;
  if (kind == MeasureKind::evaluations) return model.tolerance || iterates;
  return model.tolerance && (kind == MeasureKind::steps || kind == MeasureKind::rejected_steps);
}

bool is_unexplained(const CheckDifference& difference) { return difference.size > difference.allowed; }

}  // namespace

Comparison::Comparison(const Model& model, const EngineFactory& factory, std::span<const Orbit> orbits,
                       const CheckOptions& options)
    : model_(model),
      members_(members_of(orbits)),
      names_(cell_names(model)),
      got_(run_members(model, *factory(model), members_, options)),
      expected_(run_on_reference(model, members_, options)),
      responses_(members_.size(), {std::vector<double>(names_.size())}) {
  for (const Orbit& orbit : orbits) scales_.push_back(cell_scales(model, orbit));
  for (int seed = 1; seed <= most_probes; ++seed) {
    std::vector<std::size_t> doubtful;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      const std::vector<CheckDifference> all = differences(i);
      if (std::any_of(all.begin(), all.end(), is_unexplained)) doubtful.push_back(i);
    }
    if (doubtful.empty()) break;
    relied_on_response_ = true;
    probe(doubtful, seed, options);
  }
}

void Comparison::probe(const std::vector<std::size_t>& doubtful, std::uint64_t seed,
                       const CheckOptions& options) {
  Members members;
  double roundings = 1;
  for (const std::size_t i : doubtful) {
    members.push_back(members_[i]);
    if (!model_.method.compensated) roundings = std::max(roundings, expected_[i].evaluations);
  }
  const double start_error = rounding_unit(model_) * std::sqrt(roundings);
  const std::vector<Outcome> moved = run_on_reference(jittered(model_, start_error, seed), members, options);
  for (std::size_t d = 0; d < doubtful.size(); ++d) {
    const Outcome& expected = expected_[doubtful[d]];
    Response& response = responses_[doubtful[d]];
    response.status_changed = response.status_changed || moved[d].status != expected.status;
    for (std::size_t c = 0; c < names_.size(); ++c)
      response.cells[c] = std::max(response.cells[c],
                                   distance(moved[d].cells[c], expected.cells[c], scales_[doubtful[d]][c]));
  }
}

/// On an orbit that amplifies nothing. Plain sums of equal terms can round the same way every time.
double Comparison::accumulated_rounding(const Outcome& expected) const {
  const double units =
      64 + (model_.method.compensated ? 4 * std::sqrt(expected.steps) : expected.evaluations);
  const bool locates_events = !model_.stops.empty() || !model_.recordings.empty() || model_.flow.elapsed;
  const double event_error = model_.precision == Precision::float32 ? 4e-6 : 1e-12;
  return units * rounding_unit(model_) + (locates_events ? 4 * event_error : 0) + 4 * local_tolerance(model_);
}

double Comparison::response_of_variables(std::size_t i) const {
  const double* cells = responses_[i].cells.data();
  return *std::max_element(cells, cells + RowLayout(model_).first_measure);
}

std::vector<CheckDifference> Comparison::differences(std::size_t i) const {
  const Outcome &got = got_[i], &expected = expected_[i];
  if (got.status != expected.status) {
    const bool explained = responses_[i].status_changed || response_of_variables(i) > lost_orbit;
    const auto name = [&](std::size_t status) {
      return status < model_.statuses.size() ? model_.statuses[status].name : "unknown";
    };
    return {{members_[i], "status", name(got.status), name(expected.status), unbounded,
             explained ? unbounded : 0}};
  }
  std::vector<CheckDifference> all;
  for (std::size_t c = 0; c < names_.size(); ++c) {
    if (is_count_left_to_rounding(model_, c)) continue;
    all.push_back({members_[i], names_[c], fmt::format("{}", got.cells[c]),
                   fmt::format("{}", expected.cells[c]),
                   distance(got.cells[c], expected.cells[c], scales_[i][c]),
                   accumulated_rounding(expected) + response_margin * responses_[i].cells[c]});
  }
  return all;
}

CheckComparison Comparison::summary() const {
  const double sharp = std::max(std::sqrt(rounding_unit(model_)), 1000 * local_tolerance(model_));
  const auto excess = [](const CheckDifference& difference) { return difference.size / difference.allowed; };
  CheckComparison summary{.members = members_.size()};
  for (std::size_t i = 0; i < members_.size(); ++i) {
    if (expected_[i].steps > 0) ++summary.moving;
    if (responses_[i].status_changed || response_of_variables(i) > sharp) ++summary.sensitive;
    for (const CheckDifference& difference : differences(i)) {
      if (summary.largest.column.empty() || difference.size > summary.largest.size)
        summary.largest = difference;
      if (is_unexplained(difference) && (!summary.fault || excess(difference) > excess(*summary.fault)))
        summary.fault = difference;
    }
  }
  return summary;
}

}  // namespace twinleap::check_detail
