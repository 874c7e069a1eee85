// The generated members for kernels/stiffness.hpp and kernels/steppers/rosenbrock.hpp.
#include <utility>

#include "algebra/passes.hpp"
#include "algebra/rounding.hpp"
#include "codegen/job_members.hpp"
#include "formula/derivative.hpp"
#include "model/elimination.hpp"
#include "model/stiffness.hpp"

namespace twinleap {
namespace {

/// Past these, loops and calls cost little beside the arithmetic, and spare much compile time.
constexpr std::size_t most_written_entries = 100, most_unrolled_places = 8;
constexpr double dearest_inlined_function = 400, dearest_unrolled_stages = 60;

/// A new symbol for each place of the state, which the code reads from `direction`.
std::vector<Expr> new_direction(Graph& graph, std::size_t size, Declarations::Names& names) {
  std::vector<Expr> direction;
  for (std::size_t i = 0; i < size; ++i) {
    direction.push_back(graph.new_symbol());
    names[graph[direction.back()].symbol] = fmt::format("direction[{}]", i);
  }
  return direction;
}

/// What kernels::SparseLu does, in the same order, as statements.
std::string written_out_lu(const Elimination& lu) {
  std::string factor, forward, backward;
  for (std::size_t k = 0; k < lu.unknowns.size(); ++k) {
    const auto row = lu.columns.begin() + static_cast<std::ptrdiff_t>(lu.firsts[k]);
    std::string back;
    for (std::size_t e = lu.firsts[k]; e < lu.firsts[k + 1]; ++e) {
      if (e == lu.pivots[k]) continue;
      (e < lu.pivots[k] ? forward : back) += fmt::format(
          "    side[{0}] = fnma(a[{1}], side[{2}], side[{0}]);\n", lu.unknowns[k], e, lu.columns[e]);
      if (e > lu.pivots[k]) continue;
      const std::size_t above = lu.turns[lu.columns[e]];
      factor += fmt::format("    a[{0}] = a[{0}] * a[{1}];\n", e, lu.pivots[above]);
      for (std::size_t u = lu.pivots[above] + 1; u < lu.firsts[above + 1]; ++u) {
        factor += fmt::format("    a[{0}] = fnma(a[{1}], a[{2}], a[{0}]);\n",
                              std::find(row, lu.columns.end(), lu.columns[u]) - lu.columns.begin(), e, u);
      }
    }
    factor += fmt::format("    a[{0}] = quick_reciprocal(a[{0}]);\n", lu.pivots[k]);
    backward.insert(
        0, back + fmt::format("    side[{0}] = side[{0}] * a[{1}];\n", lu.unknowns[k], lu.pivots[k]));
  }
  return fmt::format(
      "  template <class Real>\n  static TWINLEAP_INLINE void factor(Real* a) {{\n{}  }}\n"
      "  template <class Real>\n  static TWINLEAP_INLINE void solve(const Real* a, Real* side) {{\n{}{}  "
      "}}\n",
      factor, forward, backward);
}

/// Writes `struct Linearisation` and its patterns.
class LinearisationWriter {
 public:
  LinearisationWriter(const Model& model, const PointLayout& layout, std::span<const Expr> integrands,
                      Declarations& declarations)
      : model_(model), layout_(layout), declarations_(declarations), graph_(model.graph) {
    for (const PointLayout::Entry& entry : layout.entries) {
      symbols_.push_back(entry.component->symbol);
      rates_.push_back(entry.component->rate);
    }
    for (const Expr integrand : integrands)
      rates_.push_back(graph_.multiply(model.flow.pace.value_or(graph_.constant(1)), integrand));
    rates_ = with_time_of_state(model, graph_, rates_);
    direction_ = new_direction(graph_, layout.state_size, names_);
    fixed_ = arithmetic_of(model).fixed;
    fixed_.resize(graph_.symbol_count());
  }

  std::string write(Device device, KernelSource& source) && {
    const std::size_t state = layout_.state_size, size = rates_.size();
    JobMembers members(model_, declarations_);
    const FormulaMatrix jacobian = block_of_jacobian(0, state);
    members.alias("StatePattern", pattern("PatternOfState", jacobian));
    cost_ *= 2;  // at both ends of the step
    members.alias("TangentPattern",
                  pattern("PatternOfTangents", block_of_jacobian(state, layout_.tangent_size)));
    members.alias("PairPattern", pattern("PatternOfPairs", sums_of_pairs(graph_, jacobian)));
    const double once = std::exchange(cost_, 0);
    members.text += function("stage_rates", "", rates_, state);
    std::vector<Expr> responses(state);
    for (const Expr response : directional_derivative(graph_, std::span(rates_).subspan(state),
                                                      std::span(symbols_).first(state), direction_))
      responses.push_back(response);
    if (size > state) members.text += function("response", "const Real* direction, ", responses, state);
    const double of_stage = cost_ + static_cast<double>(entries_ * (1 + layout_.tangents) + 8 * size);

    const std::vector<Expr> drifts = slopes_by(rates_, model_.time);
    const bool drifts_at_all = std::ranges::any_of(drifts, [&](Expr e) { return !graph_.is_zero(e); });
    members.constant("bool", "drifts", drifts_at_all);
    if (drifts_at_all) members.text += function("drift", "", drifts, state);

    const Tableau& tableau = tableaus::rodas5p();
    const bool has_momenta =
        std::ranges::any_of(model_.flow.state, [](const Component& c) { return c.side == Side::momentum; });
    members.constant("int", "evaluations", tableau.nodes.size() * (has_momenta ? 2 : 1));
    const bool on_cpu = device == Device::cpu, in_pairs = model_.precision == Precision::float_float;
    members.constant("bool", "unrolls_stages",
                     !in_pairs && !layout_.is_large() &&
                         of_stage <= (on_cpu ? dearest_unrolled_stages : dearest_inlined_function));
    members.constant("bool", "unrolls_sums", on_cpu ? size <= most_unrolled_places : !layout_.is_large());
    text_ += describe_rosenbrock_tableau(model_, members);
    source.step_cost += once + static_cast<double>(tableau.nodes.size()) * of_stage;
    source.field_values += values_ + entries_;
    return fmt::format("{}struct Linearisation : Job {{\n{}}};\n", text_, members.text);
  }

 private:
  std::vector<Expr> slopes_by(std::span<const Expr> roots, Expr symbol) {
    const Expr one = graph_.constant(1);
    return directional_derivative(graph_, roots, {&symbol, 1}, {&one, 1});
  }

  /// The formulas keep the order in which they are written. A flow between two variables then rounds alike in
  /// both rates, where a long step would magnify a difference. The first `leading` keep their bits whatever
  /// the others are.
  std::string function(std::string_view name, std::string_view parameters, std::span<const Expr> roots,
                       std::size_t leading) {
    Program whole;
    for (const auto group : {roots.first(leading), roots.subspan(leading)}) {
      const Program part = fuse_products(expand_powers(extract_program(graph_, group), fixed_), fixed_);
      for (const Expr root : copy_formulas(part.graph, part.roots, whole.graph)) whole.roots.push_back(root);
    }
    const Statements code = declarations_.at_point(whole.graph, whole.roots, names_, leading);
    cost_ += code.cost;
    values_ = std::max(values_, code.definitions.size());
    constexpr std::size_t most_straight = 1000;
    const bool is_long = code.cost > dearest_inlined_function || roots.size() > 2 * most_written_entries;
    return fmt::format(
        "  template <class X, class Real>\n"
        "  static {} void {}(const X& x, const Real* z, const Real& t, {}Real* __restrict result) {{\n{}  "
        "}}\n",
        is_long ? "TWINLEAP_OUTLINE" : "TWINLEAP_INLINE", name, parameters,
        assignments(code, elements_of("result", roots.size()), most_straight));
  }

  /// It has these places for its rows and its columns.
  FormulaMatrix block_of_jacobian(std::size_t first, std::size_t size) {
    FormulaMatrix block(size);
    for (std::size_t column = 0; column < size; ++column) {
      const std::vector<Expr> slopes =
          slopes_by(std::span(rates_).subspan(first, size), symbols_[first + column]);
      for (std::size_t row = 0; row < size; ++row) block[row].push_back(slopes[row]);
    }
    return block;
  }

  /// Declares the type that kernels::StageMatrix takes, and returns its name.
  std::string pattern(const std::string& name, const FormulaMatrix& matrix) {
    const std::size_t size = matrix.size();
    if (size == 0) return "NoMatrix";
    Sparsity sparsity(size);
    for (std::size_t row = 0; row < size; ++row) {
      for (std::size_t column = 0; column < size; ++column)
        if (!graph_.is_zero(matrix[row][column])) sparsity[row].push_back(column);
    }
    const Elimination lu(sparsity);
    std::vector<Expr> entries;
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t e = lu.firsts[k]; e < lu.firsts[k + 1]; ++e)
        entries.push_back(matrix[lu.unknowns[k]][lu.columns[e]]);
    }
    entries_ += entries.size();
    const auto count = static_cast<double>(entries.size()), length_of_row = count / static_cast<double>(size);
    cost_ += count * (3 + length_of_row / 3);

    const bool written_out = entries.size() <= most_written_entries;
    JobMembers members(model_, declarations_);
    members.constant("int", "size", size);
    members.constant("int", "entries", entries.size());
    members.constant("bool", "written_out", written_out);
    const auto table = [&](std::string_view what, const std::vector<std::size_t>& values) {
      if (written_out) {
        std::vector<std::string> texts;
        std::ranges::transform(values, std::back_inserter(texts),
                               [](std::size_t i) { return std::to_string(i); });
        return members.table("int", what, texts);
      }
      text_ +=
          fmt::format("TWINLEAP_LONG_TABLE int {}_{}[] = {{{}}};\n", name, what, fmt::join(values, ", "));
      members.text +=
          fmt::format("  static TWINLEAP_INLINE int {1}(int i) {{ return {0}_{1}[i]; }}\n", name, what);
    };
    table("unknown", lu.unknowns);
    table("pivot", lu.pivots);
    if (written_out) {
      members.text += written_out_lu(lu);
    } else {
      table("turn", lu.turns);
      table("first", lu.firsts);
      table("column", lu.columns);
    }
    members.text += function("jacobian", "", entries, entries.size());
    text_ += fmt::format("struct {}{} {{\n{}}};\n", name,
                         written_out ? "" : fmt::format(" : SparseLu<{}>", name), members.text);
    return name;
  }

  const Model& model_;
  const PointLayout& layout_;
  Declarations& declarations_;
  Graph graph_;
  std::vector<Expr> symbols_, rates_, direction_;
  Declarations::Names names_;
  FixedSymbols fixed_;
  std::string text_;
  double cost_ = 0;
  std::size_t entries_ = 0, values_ = 0;
};

}  // namespace

void describe_stiffness(const Model& model, const PointLayout& layout, Declarations& declarations,
                        JobMembers& job) {
  job.constant("bool", "watches_stiffness", watches_stiffness(model));
  if (!watches_stiffness(model) || !model.tolerance) return;
  job.constant("int", "stiff_order", scheme_named("rosenbrock").order);
  job.real("slow_bend", slow_bend(*model.tolerance));
  // The optimised rates need few constants of their own, which would take a GPU's registers.
  Graph graph = declarations.flow().graph;
  graph.symbol(model.graph.symbol_count());  // so that new symbols get numbers of their own
  std::vector<Expr> symbols, roots;
  for (const PointLayout::Entry& entry : std::span(layout.entries).first(layout.state_size)) {
    symbols.push_back(graph.symbol(model.graph[entry.component->symbol].symbol));
    roots.push_back(declarations.flow().roots[entry.rate]);
  }
  roots = with_time_of_state(model, graph, roots);
  Declarations::Names names;
  const std::vector<Expr> direction = new_direction(graph, layout.state_size, names);
  for (const Expr image : directional_derivative(graph, roots, symbols, direction)) roots.push_back(image);
  std::vector<Target> targets = elements_of("rate", layout.state_size);
  for (const Target& target : elements_of("image", layout.state_size)) targets.push_back(target);
  job.text += fmt::format(
      "  template <class X, class Real>\n"
      "  static TWINLEAP_INLINE void linearised(const X& x, const Real* z, Real t, const Real* direction,\n"
      "                                         Real* rate, Real* image) {{\n{}  }}\n",
      declarations.assign(declarations.at_point(graph, roots, names, roots.size()), targets,
                          Declarations::Calls::few));
}

std::string describe_linearisation(const Model& model, const PointLayout& layout,
                                   std::span<const Expr> integrands, Declarations& declarations,
                                   Device device, KernelSource& source) {
  return LinearisationWriter(model, layout, integrands, declarations).write(device, source);
}

}  // namespace twinleap
