#include "driver/hold_up.hpp"

#include <cmath>
#include <utility>

#include "text/durations.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

/// A slow member has tried this many steps, and this many times the mean of those that ended.
constexpr double many_steps = 1e4, slow_factor = 20;
constexpr std::size_t largest_sample = 1024, most_named = 3;

/// The members that have ended.
struct Others {
  std::uint64_t count = 0;
  double mean_steps = 0, mean_duration = 0;
};

/// How the suspect goes on.
struct Pace {
  double step = 0;  ///< The mean since the last look, with the sign of the run.
  double from = 0, until = 0, seconds_left = 0;
  bool meets_limit = false;  ///< It will end with the status max_steps.
};

bool is_live(const Rows& rows, std::size_t row) { return rows.status[row] == kernels::running; }

LiveMember live_member(const Model& model, const Rows& rows, std::size_t row) {
  LiveMember member{rows.member(row), rows.steps[row], rows.column(RowLayout::time)[row]};
  for (std::size_t v = 0; v < model.variables.size(); ++v)
    member.variables.push_back(rows.column(RowLayout::first_variable + v)[row]);
  return member;
}

/// The slow members, if they are few beside the others and are most of what the device works on.
std::vector<std::uint64_t> slow_few(const Rows& rows, const Others& others, std::size_t resident_members) {
  std::vector<std::uint64_t> slow;
  std::size_t live = 0, begun = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!is_live(rows, row)) continue;
    ++live;
    begun += rows.steps[row] > 0 ? 1 : 0;
    if (rows.steps[row] >= slow_factor * others.mean_steps) slow.push_back(rows.member(row));
  }
  const bool are_few = 10 * begun <= others.count || live <= std::min<std::uint64_t>(others.count, 4);
  if (!are_few || 2 * slow.size() < std::min(begun, resident_members)) slow.clear();
  return slow;
}

/// "17 (mu = 1000)".
std::string member_text(const Model& model, std::uint64_t member) {
  std::vector<std::string> values;
  for (const Input& input : model.ensemble.inputs)
    if (input.count > 1)
      values.push_back(fmt::format("{} = {:g}", printable(input.name), input.value(member)));
  if (values.empty()) return std::to_string(member);
  if (values.size() > most_named) {
    values.resize(most_named);
    values.emplace_back("..");
  }
  return fmt::format("{} ({})", member, fmt::join(values, ", "));
}

std::string names_text(const Model& model, std::uint64_t suspect, const std::vector<std::uint64_t>& slow) {
  std::vector<std::string> names{member_text(model, suspect)};
  for (const std::uint64_t member : slow)
    if (member != suspect && names.size() < most_named) names.push_back(member_text(model, member));
  if (slow.size() > names.size()) names.push_back(fmt::format("{} more", slow.size() - names.size()));
  if (names.size() == 1) return "member " + names.front();
  return fmt::format("members {} and {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

std::string state_text(const Model& model, const LiveMember& at, const Pace& pace, const Others& others) {
  return fmt::format(
      "Member {} has tried {:.2g} steps{}, and is at {} = {:.4g} of {:.4g}. At this pace it {} in {}.",
      at.member, at.steps,
      others.count > 0 ? fmt::format(", against about {:.2g} for those that ended", others.mean_steps) : "",
      printable(model.time_name), at.time, pace.until,
      pace.meets_limit ? "reaches `max_steps`" : "gets there", duration_text(pace.seconds_left));
}

std::string cause_and_remedy(const Model& model, const LiveMember& at, const Pace& pace, const Others& others,
                             std::optional<double> decay_time) {
  const double step = std::abs(pace.step);
  if (decay_time)
    return fmt::format(
        "The likely cause is stiffness: part of its state decays in a time of {:.2g}, so its steps stay near "
        "{:.2g} "
        "however slowly the orbit changes.\n"
        "    A looser `tolerance` will not help. Set `\"method\": \"rosenbrock\"`, which is made for such "
        "members, or "
        "give a lower `max_steps` to end them with a status.",
        *decay_time, step);
  const double usual_step = others.mean_duration / others.mean_steps;
  if (std::min(step, std::abs(at.time - pace.from) / at.steps) > usual_step / 4)
    return fmt::format(
        "The likely cause is a long orbit: its steps are no shorter than usual, but the others lasted for a "
        "time of about {:.2g}.\n"
        "    Give it an earlier `until` or a `stop`, or give a lower `max_steps` to end such members with a "
        "status.",
        others.mean_duration);
  const std::string steps =
      fmt::format("its steps are near {:.2g}, against {:.2g} for the others", step, usual_step);
  if (model.step)
    return fmt::format(
        "The likely cause is a small `step`, or switches or a `time_transform` that shorten it: {}.\n"
        "    Give it a longer `step`, or give a lower `max_steps` to end such members with a status.",
        steps);
  return fmt::format(
      "The likely cause is fast motion, as in a close approach, a rapid oscillation or a hail of events: "
      "{}.\n"
      "    Add a `stop` for such orbits, loosen the `tolerance`, or give a lower `max_steps` to end them "
      "with a status.",
      steps);
}

}  // namespace

HoldUpWatch::Span HoldUpWatch::span_of(std::uint64_t member) {
  std::vector<double> symbols(model_.graph.symbol_count());
  for (const Input& input : model_.ensemble.inputs)
    symbols[model_.graph[input.symbol].symbol] = input.value(member);
  const std::span<const double> ends = span_(symbols);
  return {ends[0], ends[1]};
}

void HoldUpWatch::add_ended(const Rows& rows, Sample& sample) {
  std::size_t row = sample.to_skip;
  for (; row < rows.size(); row += sample.stride) {
    if (is_live(rows, row) || rows.steps[row] == 0) continue;
    const double duration = std::abs(rows.column(RowLayout::time)[row] - span_of(rows.member(row)).from);
    sample.entries.push_back({rows.steps[row], std::isfinite(duration) ? duration : 0});
    if (sample.entries.size() < largest_sample) continue;
    constexpr std::size_t thinning = 3;  // odd, so that it does not follow one column of a grid
    for (std::size_t i = 0; i < largest_sample / thinning; ++i)
      sample.entries[i] = sample.entries[thinning * i];
    sample.entries.resize(largest_sample / thinning);
    sample.stride *= thinning;
  }
  sample.to_skip = row - rows.size();
}

/// The last suspect while it keeps up with the slowest, so that its pace can be measured.
std::size_t HoldUpWatch::choose_suspect(const Rows& rows) const {
  std::size_t chosen = rows.size();
  double most = -1;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const double weight = rows.steps[row] * (suspect_ && rows.member(row) == suspect_->member ? 2.0 : 1.0);
    if (!is_live(rows, row) || weight <= most) continue;
    chosen = row;
    most = weight;
  }
  return chosen;
}

std::optional<std::string> HoldUpWatch::examine(const Rows& rows, std::size_t resident_members,
                                                double seconds) {
  const std::size_t row = choose_suspect(rows);
  if (row == rows.size()) return {};
  const LiveMember now = live_member(model_, rows, row);
  const std::optional<LiveMember> before = std::exchange(suspect_, now);
  const double waited = seconds - std::exchange(last_look_, seconds);
  if (!before || before->member != now.member || now.steps <= before->steps || now.steps < many_steps)
    return {};

  const double new_steps = now.steps - before->steps, covered = std::abs(now.time - before->time);
  const auto [from, until] = span_of(now.member);
  const double to_end = std::abs(until - now.time) / covered * new_steps,
               to_limit = model_.max_steps - now.steps;
  const double steps_left = std::fmin(to_end, to_limit);
  if (steps_left < new_steps) return {};
  const Pace pace{std::copysign(covered / new_steps, until - from), from, until,
                  waited * steps_left / new_steps, to_limit < to_end};

  Sample sample = ended_;
  add_ended(rows, sample);
  Others others{sample.entries.size() * sample.stride};
  for (const auto [steps, duration] : sample.entries) {
    others.mean_steps += steps / static_cast<double>(sample.entries.size());
    others.mean_duration += duration / static_cast<double>(sample.entries.size());
  }
  std::vector<std::uint64_t> slow = slow_few(rows, others, resident_members);
  if (std::ranges::count(slow, now.member) == 0) slow.clear();

  // Stiffness needs no comparison with others. But any damped orbit that has come to rest would pass for it.
  const bool is_evolving = model_.tolerance && has_moved(*model_.tolerance, *before, now);
  if (slow.empty() && !is_evolving) return {};
  const std::optional<double> decay_time = stiff_decay_time(model_, now, pace.step);
  if (slow.empty() && !decay_time) return {};

  const bool has_company = slow.empty() && std::ranges::count(rows.status, kernels::running) > 1;
  return fmt::format("the run is held up by {}{}\n    {}\n    {}", names_text(model_, now.member, slow),
                     has_company ? ", and perhaps by others like it" : "",
                     state_text(model_, now, pace, others),
                     cause_and_remedy(model_, now, pace, others, decay_time));
}

}  // namespace twinleap
