#include "codegen/job_members.hpp"
#include "model/switches.hpp"

namespace twinleap {
namespace {

/// For each surface, the sense in which its crossings need not be located: 1, -1, or 0 for neither.
std::vector<int> ignored_senses(const Model& model) {
  const Watch& watch = model.flow.watch;
  std::map<std::size_t, std::set<Direction>> wanted;
  for (const auto& [r, surface] : watch.of_recordings)
    wanted[surface].insert(model.recordings[r].crossing.value().direction);
  for (const auto& [m, surface] : watch.of_measures)
    wanted[surface].insert(model.measures[m].kind->turns.value());
  for (std::size_t e = 0; e < model.events.size(); ++e)
    wanted[watch.of_events[e]].insert(model.events[e].crossing.direction);
  std::vector<int> senses(watch.surfaces.size());
  for (const auto& [surface, directions] : wanted) {
    if (directions == std::set{Direction::rising}) senses[surface] = -1;
    if (directions == std::set{Direction::falling}) senses[surface] = 1;
  }
  return senses;
}

}  // namespace

void describe_watch(const Model& model, const PointLayout& layout, Declarations& declarations,
                    JobMembers& job) {
  const Watch& watch = model.flow.watch;
  const std::vector<int> ignored = ignored_senses(model);
  std::vector<Expr> readings, roundings, delays, modes;
  std::vector<std::string> surface_kinds, feature_kinds;
  bool reads_measures = false;
  for (const Surface& s : watch.surfaces) {
    surface_kinds.push_back(fmt::format("{{{}, {}, {}, {}, {}, {}, {}, {}, {}, {}, {}, {}}}", s.is_floor,
                                        s.cuts, s.resets, s.of_time, s.smooth, s.sliding.has_value(),
                                        s.only_observed, s.group, s.holds_side, ignored[modes.size()],
                                        s.knots, s.aim));
    readings.insert(readings.end(), {s.value, s.slope});
    roundings.push_back(s.rounding);
    delays.push_back(s.delay);
    modes.push_back(s.mode);
    reads_measures = reads_measures || !s.smooth;
  }
  for (const Feature& feature : watch.features) {
    constexpr std::array names{"FeatureKind::phase", "FeatureKind::ramp", "FeatureKind::divisor"};
    feature_kinds.emplace_back(names.at(static_cast<std::size_t>(feature.kind)));
    readings.insert(readings.end(), {feature.value, feature.slope});
  }
  const bool nested = std::any_of(readings.begin(), readings.end(), Readers(model.graph, modes));
  const bool cuts = cuts_steps(model);
  job.constant("int", "surfaces", watch.surfaces.size());
  job.constant("int", "features", watch.features.size());
  job.constant("int", "features_of_rates", watch.features_of_rates);
  job.table("SurfaceKind", "surface", surface_kinds);
  job.table("FeatureKind", "feature", feature_kinds);
  job.constant("bool", "reads_data", !model.data.empty());
  job.constant(
      "bool", "aims_at_knots",
      std::any_of(watch.surfaces.begin(), watch.surfaces.end(), [](const Surface& s) { return s.aim > 0; }));
  job.constant("bool", "cuts_steps", cuts);
  job.constant("bool", "surfaces_interact", cuts || nested || reads_measures);
  job.constant("int", "chattering", model.chattering);
  job.alias("Readings", declarations.block(readings));
  job.alias("SurfaceRounding", declarations.block(roundings));
  job.alias("Delays", declarations.block(delays, layout.tangent_symbols()));
  job.alias("Field",
            declarations.block(cuts ? layout.in_tangent_order(model.flow.rates) : std::vector<Expr>{}));
}

}  // namespace twinleap
