// Small jobs, and ways to look into their models without running them.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "formula/evaluator.hpp"
#include "job/read_job.hpp"
#include "json/json.hpp"
#include "twinleap/error.hpp"

namespace twinleap::test {

using testing::AllOf;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pointwise;

inline constexpr std::string_view inseparable = R"j({
  "system": {"coordinates": ["q"], "momenta": ["p"], "parameters": {"k": 1}, "hamiltonian": "(q^2 + k)*(p^2 + 1)/2"},
  "initial": {"q": 1, "p": 0}, "until": 1})j";
inline constexpr std::string_view oscillator = R"j({"system": "van_der_pol"})j";

/// The job with some keys replaced. `changes` is the inside of an object.
inline JobSource job_with(const std::string& changes, std::string_view base = inseparable) {
  const Json top = parse_json("{" + changes + "}", "changes");
  Json::Object entries = top.entries();
  const Json rest = parse_json(base, "base");
  for (const auto& entry : rest.entries()) {
    const auto same = [&](const auto& other) { return other.first == entry.first; };
    if (std::none_of(top.entries().begin(), top.entries().end(), same)) entries.push_back(entry);
  }
  return {to_json_text(Json(entries)), "job.json"};
}

inline Model model_with(const std::string& changes, std::string_view base = inseparable) {
  return read_job(job_with(changes, base));
}

template <class Action>
std::string refusal_of(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

inline std::string refusal(const JobSource& source) {
  return refusal_of([&] { read_job(source); });
}

using Point = std::map<Expr, double>;

inline std::vector<double> values_at(const Model& model, const std::vector<Expr>& roots, Point point = {},
                                     std::uint64_t member = 0) {
  for (const Input& input : model.ensemble.inputs) point[input.symbol] = input.value(member);
  std::vector<double> symbols(model.graph.symbol_count(), std::nan(""));
  for (const auto& [symbol, value] : point) symbols[model.graph[symbol].symbol] = value;
  Evaluator evaluator(model.graph, roots);
  const auto values = evaluator(symbols);
  return {values.begin(), values.end()};
}

inline std::vector<double> start_of(const Model& model, std::uint64_t member = 0) {
  return values_at(model, of_variables(model, &Variable::initial), {}, member);
}

/// "ok", or the status of the first requirement that the member fails.
inline std::string admission_of(const Model& model, std::uint64_t member = 0) {
  for (const Requirement& requirement : model.requirements) {
    if (values_at(model, {requirement.holds}, {}, member)[0] == 0)
      return model.statuses[requirement.status].name;
  }
  return "ok";
}

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& list) {
  std::vector<std::string> names;
  names.reserve(list.size());
  for (const Named& item : list) names.push_back(item.name);
  return names;
}

/// A change to a job, and two parts of the message that it must bring.
struct Mistake {
  std::string changes, cause, remedy;
  std::string_view base = inseparable;
};

inline void expect_refused(const std::vector<Mistake>& mistakes) {
  for (const auto& [changes, cause, remedy, base] : mistakes) {
    EXPECT_THAT(refusal(job_with(changes, base)),
                AllOf(testing::StartsWith("job.json: "), HasSubstr(cause), HasSubstr(remedy)))
        << changes;
  }
}

}  // namespace twinleap::test
