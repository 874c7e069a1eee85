#pragma once

#include <set>

#include "model/model.hpp"

namespace twinleap {

/// Which nodes of a growing graph read some symbols.
class Readers {
 public:
  Readers(const Graph& graph, std::span<const Expr> symbols)
      : graph_(graph), symbols_(symbols.begin(), symbols.end()) {}
  bool operator()(Expr e);
  /// The symbol must be newer than every node that has been asked about.
  void add(Expr symbol) { symbols_.insert(symbol); }

 private:
  const Graph& graph_;
  std::set<Expr> symbols_;
  std::vector<bool> reads_;
};

/// The time, the measures and the variables whose rate is not 0.
std::vector<Expr> changing_symbols(const Model& model);

/// Whether a shorter step from the same start is a piece of the same orbit. Mixing and swapping spoil that.
bool can_cut_steps(const Method& method);
/// Whether the rates have a switch, frozen or not.
bool has_switches(const Model& model);
/// Whether a formula has a switch at which its value may jump, and not only bend.
bool can_jump(const Model& model, Expr formula);

/// Rewrites formulas so that each switch reads a mode, and adds the switches' surfaces to model.flow.watch.
class SwitchFinder {
 public:
  enum class Reader { rates, observer, event };

  explicit SwitchFinder(Model& model);

  Expr freeze(Expr root, Reader reader);
  /// A surface of its own for an observer or an event.
  std::size_t add_surface(Expr value, Reader reader, bool is_floor = false);

  /// Where the frozen form is not finite, as it may be just past its surface, the written one takes over.
  Expr made_safe(Expr frozen, Expr written);
  /// Puts Filippov's mean into the rates wherever an orbit could slide. The first of them are the variables'.
  void allow_sliding(std::vector<Expr>& rates);

 private:
  Expr frozen_node(Expr e, const Node& node, Reader reader, bool divides);
  Expr with_plateaus(Expr frozen, const Node& jump);
  Expr side_of(Expr value, Reader reader, bool jumps);
  Expr mode_of(Expr value, bool is_floor, Reader reader, bool jumps, int knots = -1);
  Expr mode_of_piece(const Node& piece, Reader reader);
  /// The level of a surface on which the orbit slides.
  Expr held_level(const Surface& surface);
  std::vector<Expr> modes(bool of_knots) const;
  Expr slope_along(Expr value, std::span<const Expr> rates);
  std::vector<std::vector<std::size_t>> sliding_groups(std::span<const Expr> rates);
  void pin(Expr value, const Surface& surface, const std::vector<bool>& unswitched, std::vector<Expr>& rates);
  void slide_on(const std::vector<std::size_t>& group, int number, std::vector<Expr>& rates);

  Model& model_;
  Graph& graph_;
  std::vector<Surface>& surfaces_;
  Readers changes_, reads_variables_, reads_modes_;
  /// The surfaces of switches, which any formula may read, by their value, is_floor and knots.
  std::map<std::tuple<Expr, bool, int>, std::size_t> shared_;
  bool leaves_kinks_;
};

/// Gives the stops, events, sections and turning points their surfaces. Returns the formulas whose features
/// matter to all surfaces.
std::vector<Expr> watch_observers(Model& model, SwitchFinder& switches);
/// Fills the slopes, roundings and delays of model.flow.watch, once the rates and the tangent vectors are
/// known.
void differentiate_watch(Model& model);

}  // namespace twinleap
