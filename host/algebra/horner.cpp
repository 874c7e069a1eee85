#include <algorithm>
#include <cmath>

#include "algebra/terms.hpp"

namespace twinleap {
namespace {

class HornerWriter {
 public:
  HornerWriter(const Terms& terms, const Graph& source)
      : terms_(terms), source_(source), image_(terms.size()) {}

  Program write(std::span<const Scaled> roots) {
    const std::vector<bool> needed = needed_terms(roots);
    std::vector<Expr> leaves;
    for (std::uint32_t id = 0; id < terms_.size(); ++id)
      if (needed[id] && terms_[id].kind == Term::Kind::leaf) leaves.push_back(terms_[id].leaf);
    const std::vector<Expr> copies = copy_formulas(source_, leaves, graph_);
    auto next_leaf = copies.begin();
    for (std::uint32_t id = 0; id < terms_.size(); ++id)
      if (needed[id]) image_[id] = terms_[id].kind == Term::Kind::leaf ? *next_leaf++ : compound(terms_[id]);
    std::vector<Expr> written;
    for (const Scaled root : roots) written.push_back(product_of(row_of(root)));
    return {std::move(graph_), std::move(written)};
  }

 private:
  /// One summand.
  struct Row {
    double factor = 1;
    std::vector<Raised> powers;
  };

  std::vector<bool> needed_terms(std::span<const Scaled> roots) const {
    std::vector<bool> needed(terms_.size());
    for (const Scaled root : roots) needed[root.term] = true;
    for (auto id = static_cast<std::uint32_t>(terms_.size()); id-- > 0;) {
      if (!needed[id]) continue;
      for (const Scaled part : terms_[id].parts) needed[part.term] = true;
      for (const Raised power : terms_[id].powers) needed[power.term] = true;
    }
    return needed;
  }

  Row row_of(Scaled x) const { return {x.factor, terms_.powers(x.term)}; }

  Expr compound(const Term& term) {
    if (term.kind == Term::Kind::product) return product_of({1, term.powers});
    std::vector<Row> rows;
    for (const Scaled part : term.parts) rows.push_back(row_of(part));
    if (term.kind == Term::Kind::sum) return sum_of(std::move(rows));
    std::array<Expr, 3> args{};
    for (std::size_t i = 0; i < rows.size(); ++i) args[i] = product_of(rows[i]);
    return graph_.apply(term.op, args[0], args[1], args[2]);
  }

  /// A power of a root stays one power, because x sqrt(x) has no derivative at 0 and x^1.5 has.
  Expr power_of(Raised power) {
    const Node base = graph_[image_[power.term]];
    if (base.op == Op::sqrt && power.exponent != 1)
      return graph_.apply(Op::power, base.args[0], graph_.constant(power.exponent / 2.0));
    return graph_.apply(Op::power, image_[power.term], graph_.constant(power.exponent));
  }

  Expr product_of(const Row& row) {
    Expr result = graph_.constant(std::abs(row.factor));
    for (const bool fixed : {true, false})
      for (const Raised power : row.powers)
        if (terms_[power.term].fixed == fixed) result = graph_.multiply(result, power_of(power));
    return row.factor < 0 ? graph_.negate(result) : result;
  }

  /// The varying factor in most rows, at the power that they all have, if two rows share one.
  std::optional<Raised> commonest_factor(const std::vector<Row>& rows) const {
    std::map<std::pair<std::uint32_t, bool>, std::pair<int, int>> seen;  // rows, and the least exponent
    for (const Row& row : rows) {
      for (const Raised power : row.powers) {
        if (terms_[power.term].fixed) continue;
        auto& [count, least] = seen[{power.term, power.exponent < 0}];
        if (count++ == 0 || std::abs(power.exponent) < std::abs(least)) least = power.exponent;
      }
    }
    std::optional<Raised> best;
    int most = 2;
    for (const auto& [base, found] : seen) {
      if (found.first < most) continue;
      most = found.first;
      best = {base.first, found.second};
    }
    return best;
  }

  /// Removes the rows that have the factor, and returns them without it.
  static std::vector<Row> divide_out(std::vector<Row>& rows, Raised factor) {
    std::vector<Row> with, without;
    for (Row& row : rows) {
      const auto found = std::find_if(row.powers.begin(), row.powers.end(), [&](Raised power) {
        return power.term == factor.term && (power.exponent < 0) == (factor.exponent < 0);
      });
      const bool divisible = found != row.powers.end();
      if (divisible && (found->exponent -= factor.exponent) == 0) row.powers.erase(found);
      (divisible ? with : without).push_back(std::move(row));
    }
    rows = std::move(without);
    return with;
  }

  /// Each call uses up a factor of two rows, so Terms::widest bounds the depth.
  Expr sum_of(std::vector<Row> rows) {
    std::vector<Expr> groups;
    while (const auto factor = commonest_factor(rows)) {
      const Expr rest = sum_of(divide_out(rows, *factor));
      groups.push_back(graph_.multiply(rest, power_of(*factor)));
    }
    const auto varying_factors = [&](const Row& row) {
      return std::count_if(row.powers.begin(), row.powers.end(),
                           [&](Raised p) { return !terms_[p.term].fixed; });
    };
    std::stable_sort(rows.begin(), rows.end(),
                     [&](const Row& a, const Row& b) { return varying_factors(a) < varying_factors(b); });
    Expr result;
    for (const Row& row : rows) result = graph_.add(result, product_of(row));
    for (const Expr group : groups) result = graph_.add(result, group);
    return result;
  }

  const Terms& terms_;
  const Graph& source_;
  Graph graph_;
  std::vector<Expr> image_;
};

}  // namespace

Program horner_form(const Terms& terms, std::span<const Scaled> roots, const Graph& source) {
  return HornerWriter(terms, source).write(roots);
}

}  // namespace twinleap
