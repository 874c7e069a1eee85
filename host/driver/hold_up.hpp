#pragma once

#include "backend/engine.hpp"
#include "driver/stiffness.hpp"
#include "formula/evaluator.hpp"

namespace twinleap {

/// Finds the members that hold up a run on one device, and why. It judges by steps, so that a machine that is
/// busy or suspended makes no member look slow.
class HoldUpWatch {
 public:
  explicit HoldUpWatch(const Model& model)
      : model_(model), span_(model.graph, std::array{model.from, model.until}) {}

  /// For each member's row once, as it leaves the engine. Live members are passed over.
  void note_ended(const Rows& rows) { add_ended(rows, ended_); }

  /// Looks at all that an engine holds, `seconds` into the run. Gives a warning when a member that held it
  /// up at the last look still does, and will for as long again.
  std::optional<std::string> examine(const Rows& rows, std::size_t resident_members, double seconds);

 private:
  /// Every nth of the members that ended after at least one step.
  struct Sample {
    struct Entry {
      double steps, duration;
    };
    std::vector<Entry> entries;
    std::size_t stride = 1, to_skip = 0;
  };
  struct Span {
    double from, until;
  };

  void add_ended(const Rows& rows, Sample& sample);
  Span span_of(std::uint64_t member);
  std::size_t choose_suspect(const Rows& rows) const;

  const Model& model_;
  Evaluator span_;
  Sample ended_;
  std::optional<LiveMember> suspect_;
  double last_look_ = 0;
};

}  // namespace twinleap
