#include "checkpoint/job_identity.hpp"

#include "job/builtins.hpp"
#include "json/json.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

Json without_cosmetics(const std::string& text) {
  Json job = parse_json(text, "the stored job");
  for (const char* key : {"$schema", "title", "description", "plot"}) job = job.with(key, {});
  return job;
}

/// With the built-ins' requirements as this release words them.
Json with_present_conditions(const Json& job) {
  const Json earlier = builtin_json("earlier", "conditions"), stored = job["require"];
  Json::Object requirements = stored.entries();
  for (auto& [name, requirement] : requirements) {
    const Json condition = requirement["condition"];
    if (condition.text() && earlier.has(*condition.text()))
      requirement = requirement.with("condition", earlier[*condition.text()]);
  }
  return requirements.empty() ? job : job.with("require", Json(std::move(requirements)));
}

/// The keys that lead to the first difference, each after a dot. The order of keys counts: it is that of the
/// axes and the columns.
std::optional<std::string> path_to_difference(const Json& a, const Json& b) {
  if (!a.object() || !b.object()) {
    if (to_json_text(a) == to_json_text(b)) return std::nullopt;
    return "";
  }
  const Json::Object &ours = a.entries(), &theirs = b.entries();
  bool same_keys = ours.size() == theirs.size();
  for (std::size_t i = 0; i < ours.size(); ++i) {
    const auto& [key, value] = ours[i];
    same_keys = same_keys && theirs[i].first == key;
    if (const auto rest = path_to_difference(value, same_keys ? theirs[i].second : b[key]))
      return "." + key + *rest;
  }
  if (same_keys) return std::nullopt;
  for (const auto& [key, value] : theirs)
    if (!value.is_null() && !a.has(key)) return "." + key;
  return "";
}

}  // namespace

std::optional<std::string> job_difference(const std::string& job, const std::string& other) {
  if (job == other) return std::nullopt;
  const auto path = path_to_difference(with_present_conditions(without_cosmetics(job)),
                                       with_present_conditions(without_cosmetics(other)));
  if (!path) return std::nullopt;
  return path->empty() ? "the order of its keys" : in_quotes(path->substr(1));
}

}  // namespace twinleap
