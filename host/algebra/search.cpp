#include "algebra/search.hpp"

#include <algorithm>
#include <set>

#include "algebra/circuit.hpp"
#include "algebra/passes.hpp"

namespace twinleap {
namespace {

/// Tells forms apart well enough to skip repeats.
using FormSignature = std::tuple<double, double, std::size_t>;

FormSignature signature_of(const Program& program, const FixedSymbols& fixed) {
  const Cost cost = program_cost(program, fixed);
  return {cost.operations, cost.chain, program.graph.reachable(program.roots).size()};
}

/// The written formulas in their own order, after the known ones.
Program plain_program(const Program& written, const SearchSetting& setting) {
  Program plain = setting.known;
  const Program fused = fuse_products(expand_powers(written, setting.fixed), setting.fixed);
  for (const Expr root : copy_formulas(fused.graph, fused.roots, plain.graph)) plain.roots.push_back(root);
  return plain;
}

/// A tournament: every form is annealed briefly, and the best few for longer.
class Search {
 public:
  Search(const Program& written, const SearchSetting& setting)
      : setting_(setting), guard_(written, setting, setting.whereabouts) {
    entries_.push_back(entry_of(plain_program(written, setting)));
  }

  void enter(const Program& form) {
    Program program = expand_powers(form, setting_.fixed);
    if (!seen_.insert(signature_of(program, setting_.fixed)).second) return;
    Entry entry = annealed(program, 3);
    forms_.emplace_back(std::move(program), std::move(entry));
  }

  Program finish() {
    struct Round {
      std::size_t entrants;
      double sweeps;
    };
    constexpr std::array<Round, 4> rounds{{{6, 16}, {3, 40}, {2, 64}, {1, 128}}};
    constexpr double most_visits = 100'000;  // to gates, in one round
    qualify(rounds[0].entrants);
    for (const Round& round : rounds) {
      keep_best(round.entrants);
      const auto gates = static_cast<double>(entries_[0].size + 1);
      // Twice the gates have more than twice the arrangements.
      const double sweeps = std::min(round.sweeps * std::clamp(gates / 50, 0.3, 1.0),
                                     most_visits / gates / static_cast<double>(entries_.size()));
      for (Entry& entry : entries_) {
        if (sweeps < 2) break;
        Entry next = annealed(own_part(entry), static_cast<int>(sweeps));
        if (next.score < entry.score && guard_.accepts(own_part(next))) entry = std::move(next);
      }
    }
    return std::move(entries_[0].program);
  }

 private:
  struct Entry {
    Program program;  ///< With the known roots.
    double score = 0;
    std::size_t size = 0;
  };

  Entry entry_of(Program program) const {
    constexpr double chain_weight = 0.1;  // interleaved vectors hide most of a chain
    const auto [operations, chain, size] = signature_of(program, setting_.fixed);
    return {std::move(program), operations + chain_weight * chain, size};
  }

  Program own_part(const Entry& entry) const {
    return extract_program(entry.program.graph,
                           std::span(entry.program.roots).subspan(setting_.known.roots.size()));
  }

  Entry annealed(const Program& program, int sweeps) {
    Circuit circuit(program, setting_.fixed, setting_.known, setting_.subtracted);
    anneal(circuit, sweeps, ++seed_);
    return entry_of(circuit.program());
  }

  /// Admits the most promising forms that are accurate.
  void qualify(std::size_t count) {
    std::stable_sort(forms_.begin(), forms_.end(),
                     [](const auto& a, const auto& b) { return a.second.score < b.second.score; });
    for (auto& [program, entry] : forms_) {
      if (entries_.size() > count) break;
      if (guard_.accepts(own_part(entry)))
        entries_.push_back(with_shared_calls(std::move(program), std::move(entry)));
    }
  }

  /// With fewer sines, cosines, exponentials and reciprocals, where that pays.
  Entry with_shared_calls(Program program, Entry best) {
    const auto adopt = [&](std::optional<Program> other) {
      if (!other) return false;
      Entry entry = annealed(*other, 3);
      if (entry.score >= best.score || !guard_.accepts(own_part(entry))) return false;
      best = std::move(entry);
      program = std::move(*other);
      return true;
    };
    for (const AngleRule rule : {AngleRule::from_operands, AngleRule::from_others})
      adopt(add_angles(program, setting_.fixed, rule));
    adopt(share_exponentials(program, setting_.fixed));
    for (const double degree : {setting_.single_precision ? 4.0 : 8.0, 2.0, -1.0})
      if (adopt(share_reciprocals(program, setting_.fixed, degree, setting_.known))) break;
    return best;
  }

  void keep_best(std::size_t count) {
    std::stable_sort(entries_.begin(), entries_.end(),
                     [](const Entry& a, const Entry& b) { return a.score < b.score; });
    if (entries_.size() > count) entries_.resize(count);
  }

  const SearchSetting& setting_;
  AccuracyGuard guard_;
  std::vector<std::pair<Program, Entry>> forms_;  ///< Each before and after a first tidying.
  std::vector<Entry> entries_;
  std::set<FormSignature> seen_;
  std::uint64_t seed_ = 0;
};

}  // namespace

bool is_worth_searching(const Program& program) { return program.graph.size() <= 5000; }

std::vector<Program> simplified_forms(const Program& program, const FixedSymbols& fixed) {
  using enum Simplification::Together;
  std::vector<Program> forms;
  std::set<FormSignature> seen;
  for (const Simplification how :
       {Simplification{never}, Simplification{as_divisor, true}, Simplification{wherever_a_divisor_occurs},
        Simplification{wherever_a_divisor_occurs, true, true}}) {
    Program form = simplify(program, fixed, how);
    if (seen.insert(signature_of(form, fixed)).second) forms.push_back(std::move(form));
  }
  return forms;
}

Program cheapest_program(const Program& written, std::span<const Program> alternatives,
                         const SearchSetting& setting) {
  if (written.graph.size() > largest_annealed) return plain_program(written, setting);
  Search search(written, setting);
  const auto enter_forms_of = [&](const Program& program) {
    search.enter(program);
    if (!is_worth_searching(written)) return;
    for (const Program& form : simplified_forms(program, setting.fixed)) search.enter(form);
  };
  enter_forms_of(written);
  for (const Program& alternative : alternatives) enter_forms_of(alternative);
  return search.finish();
}

}  // namespace twinleap
