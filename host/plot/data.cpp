#include "plot/data.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "plot/names.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap::plot {

Data::Data(const StoredResult& result, const Request& request) : result_(result), request_(request) {
  const auto member = names_with_role(table(), Role::member);
  if (!find_column(members(), "status") || names_with_role(table(), Role::time).empty() ||
      names_with_role(table(), Role::variable).empty() || is_recording() == member.empty())
    refuse(request.place, "columns of the result are missing", "plot the file as twinleap wrote it");
  if (is_recording()) member_ = std::move(read(request.table, member).front());

  auto names = names_with_role(members(), Role::input);
  names.insert(names.end(), request.options.y.begin(), request.options.y.end());
  names.insert(names.end(), {request.options.x, request.options.color, "status"});
  load(names);
  status_ = &loaded_["status"];
  if (rows() == 0 || status_names().empty()) {
    if (!is_recording())
      refuse(request.place, "the result has no rows", "plot the file as twinleap wrote it");
    refuse(request.place, in_quotes(table().name) + " has no points",
           "no orbit reached it; check its condition or times, or run for longer");
  }
  for (const auto& name : status_names())
    outcomes_.push_back(name == "ok"                                ? Outcome::ok
                        : is_breakdown(name)                        ? Outcome::breakdown
                        : contains(result.outline().failures, name) ? Outcome::unstarted
                                                                    : Outcome::stop);
}

std::vector<Series> Data::read(std::size_t table, const std::vector<std::string>& names) const {
  if (names.empty()) return {};
  const auto& stored = result_.outline().tables[table];
  std::vector<std::size_t> columns;
  columns.reserve(names.size());
  for (const auto& name : names) columns.push_back(find_column(stored, name) - stored.columns.data());
  return result_.read(table, columns);
}

void Data::load(const std::vector<std::string>& names) {
  std::vector<std::string> own, joined;
  for (const auto& name : names) {
    if (loaded_.contains(name) || contains(own, name) || contains(joined, name)) continue;
    const auto* column = find_column(table(), name);
    if (column && !(is_recording() && column->role == Role::input)) {
      own.push_back(name);
    } else if (find_column(members(), name)) {
      joined.push_back(name);
    }
  }
  auto series = read(request_.table, own);
  for (std::size_t i = 0; i < own.size(); ++i) loaded_[own[i]] = std::move(series[i]);
  series = read(0, joined);
  for (std::size_t i = 0; i < joined.size(); ++i) loaded_[joined[i]] = for_each_point(std::move(series[i]));
}

Series Data::for_each_point(Series of_members) {
  Series of_points{{}, std::move(of_members.texts)};
  of_points.values.reserve(member_.values.size());
  for (const double member : member_.values) {
    if (!(member >= 0 && member < static_cast<double>(of_members.values.size())))
      refuse(request_.place, in_quotes(table().name) + " has members that the result lacks",
             "the files are from different runs; run the job again");
    of_points.values.push_back(of_members.values[static_cast<std::size_t>(member)]);
  }
  return of_points;
}

const Series& Data::operator[](const std::string& name) {
  load({name});
  const auto found = loaded_.find(name);
  return found == loaded_.end() ? member() : found->second;
}

const Series& Data::member() {
  if (member_.values.empty()) {
    member_.values.resize(rows());
    std::iota(member_.values.begin(), member_.values.end(), 0.0);
  }
  return member_;
}

const std::vector<double>& Data::distinct(const std::string& name) {
  if (const auto known = distinct_.find(name); known != distinct_.end()) return known->second;
  // An axis repeats a few values many times. Dropping those first makes the sort short.
  constexpr std::size_t most_remembered = 1 << 16;
  std::unordered_set<double> seen;
  std::vector<double> values;
  double last = NAN;
  for (const double value : (*this)[name].values) {
    if (value != last && std::isfinite(value) &&
        (seen.size() == most_remembered || seen.insert(value).second))
      values.push_back(value);
    last = value;
  }
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return distinct_[name] = std::move(values);
}

Role Data::role(const std::string& name) const {
  for (const auto* stored : {&table(), &members()})
    if (const auto* column = find_column(*stored, name)) return column->role;
  return name == member_column ? Role::member : Role::variable;
}

std::vector<std::string> Data::varying_inputs() {
  auto names = names_with_role(members(), Role::input);
  std::erase_if(names, [&](const std::string& name) { return distinct(name).size() < 2; });
  std::stable_partition(names.begin(), names.end(),
                        [&](const std::string& name) { return (*this)[name].texts.empty(); });
  return names;
}

bool Data::has_stops() const { return std::count(outcomes_.begin(), outcomes_.end(), Outcome::stop) > 0; }

/// An input does when its median is nearer to the geometric mean of its ends than to their average.
bool Data::looks_logarithmic(const std::string& name) {
  if (role(name) != Role::input) return spans_decades(name);
  const auto& values = distinct(name);
  if (values.size() < 3 || values.front() <= 0 || values.back() < 9.9 * values.front()) return false;
  const double median = std::sqrt(values[values.size() / 2] * values[(values.size() - 1) / 2]);
  return median * median < std::sqrt(values.front() * values.back()) * (values.front() + values.back()) / 2;
}

Scale Data::scale(const char* which, const std::vector<std::string>& names) {
  const ScaleStyle& style = request_.style.of(which);
  const std::string columns = fmt::to_string(fmt::join(names, ", "));
  Scale scale{.label = style.label.value_or(columns),
              .categories = (*this)[names.front()].texts,
              .limits = style.limits};
  if (!scale.categories.empty()) return scale;
  bool any_positive = false, usually = true;
  for (const auto& name : names) {
    const auto& values = (*this)[name].values;
    any_positive = any_positive || std::any_of(values.begin(), values.end(), [](double v) { return v > 0; });
    usually = usually && looks_logarithmic(name);
  }
  scale.log = request_.is_log(which, usually && any_positive && style.limits.is_positive());
  if (scale.log && !any_positive)
    refuse(request_.place + ".log", in_quotes(columns) + " has no positive value",
           fmt::format("leave {} out of the logarithmic scales", which));
  return scale;
}

}  // namespace twinleap::plot
