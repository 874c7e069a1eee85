#include "formula/index_parser.hpp"

#include <algorithm>

#include "formula/functions.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "text/suggest.hpp"

namespace twinleap {
namespace {

using IndexToken = FormulaToken::Kind;

FormulaError fault_at(const FormulaToken& token, const std::string& cause, std::string remedy) {
  return {cause, token.begin, token.text.size(), std::move(remedy)};
}

template <class Map>
std::optional<std::string> closest_key(std::string_view word, const Map& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return closest(word, keys);
}

/// The value of a comparison, or of several that are joined, where its constant parts settle it, as they do
/// in `0 and x > 1`. `is_truth` says whether the node is 1 or 0 at all.
struct Verdict {
  bool is_truth = false;
  std::optional<bool> value;
};

Verdict verdict_on(const Graph& graph, Expr e, int& visits_left) {
  const Node& node = graph[e];
  if (node.op == Op::constant) return {node.value == 0 || node.value == 1, node.value != 0};
  if (node.op == Op::less || node.op == Op::less_equal) return {true};
  if (--visits_left < 0 || (node.op != Op::equal && node.op != Op::min && node.op != Op::max)) return {};
  const Verdict a = verdict_on(graph, node.args[0], visits_left);
  if (node.op == Op::equal)
    return a.value && graph.is_zero(node.args[1]) ? Verdict{true, !*a.value} : Verdict{true};
  const Verdict b = verdict_on(graph, node.args[1], visits_left);
  if (!a.is_truth || !b.is_truth) return {};
  const bool decisive = node.op == Op::max;
  if (a.value == decisive || b.value == decisive) return {true, decisive};
  return a.value && b.value ? Verdict{true, !decisive} : Verdict{true};
}

}  // namespace

IndexParser::IndexParser(Graph& graph, std::string_view text, const Names& names, const IndexedNames& indexed,
                         FormulaToken& previous, FormulaToken& token, std::function<Expr()> inner)
    : graph_(graph),
      text_(text),
      names_(names),
      indices_(indexed.indices),
      doubt_(indexed.doubt),
      previous_(previous),
      token_(token),
      inner_(std::move(inner)),
      bound_(indexed.bound) {
  if (indices_ && !bound_.empty()) spend(0, text.size(), {});
}

void IndexParser::advance() {
  previous_ = token_;
  token_ = next_formula_token(text_, previous_);
}

void IndexParser::expect(IndexToken kind, const FormulaToken& opening, std::string_view form) {
  const std::string remedy = fmt::format("the form is {}", form);
  if (token_.kind == IndexToken::end) throw fault_at(opening, "this bracket is never closed", remedy);
  if (token_.kind != kind) throw fault_at(token_, "unexpected " + in_quotes(token_.text), remedy);
  advance();
}

void IndexParser::skip_argument() {
  for (int depth = 0; token_.kind != IndexToken::end; advance()) {
    const bool closes = token_.kind == IndexToken::close || token_.kind == IndexToken::close_subscript;
    if (depth == 0 && (closes || token_.kind == IndexToken::comma)) return;
    if (token_.kind == IndexToken::open || token_.kind == IndexToken::open_subscript) ++depth;
    if (closes) --depth;
  }
}

/// Before the work is done, so that too much of it is refused at once.
void IndexParser::spend(double terms, std::size_t bytes_each, const FormulaToken& at) {
  Indices& indices = *indices_;
  const double all_terms = static_cast<double>(indices.terms) + terms;
  const double all_bytes =
      static_cast<double>(indices.bytes) + std::max(terms, 1.0) * static_cast<double>(bytes_each);
  if (all_terms > max_sum_terms) {
    throw fault_at(at, fmt::format("the job's sums have more than the limit of {} terms", max_sum_terms),
                   "use smaller indices, or name a sum that repeats in 'define'");
  }
  if (all_bytes > max_written_out_bytes) {
    throw fault_at(at,
                   fmt::format("written out for every index, the job's formulas pass the limit of {} bytes",
                               max_written_out_bytes),
                   "use smaller indices, or name repeated parts in 'define'");
  }
  indices.terms = static_cast<std::size_t>(all_terms);
  indices.bytes = static_cast<std::size_t>(all_bytes);
}

std::optional<Expr> IndexParser::after_name() {
  const FormulaToken word = previous_;
  const bool called = token_.kind == IndexToken::open;
  if (!indices_) {
    if (token_.kind == IndexToken::open_subscript)
      throw fault_at(token_, "unexpected character '['",
                     "use round brackets; subscripts need 'system.indices'");
    return std::nullopt;
  }
  if (token_.kind == IndexToken::open_subscript) return element(word);
  if (!called) return bare_name(word);
  if (word.text == "if" || word.text == "where") return choice();
  if (word.text == "sum") return reduction(word, Op::add);
  if (word.text == "product") return reduction(word, Op::multiply);
  if (word.text == "min") return reduction(word, Op::min);
  if (word.text == "max") return reduction(word, Op::max);
  return bare_name(word);
}

std::optional<Expr> IndexParser::bare_name(const FormulaToken& word) {
  const bool called = token_.kind == IndexToken::open;
  if (called && formula_functions().contains(word.text)) return std::nullopt;
  if (const auto array = indices_->arrays.find(word.text); array != indices_->arrays.end()) {
    throw fault_at(word, fmt::format("{} needs subscripts in square brackets", in_quotes(word.text)),
                   fmt::format("write {}", written_form(word.text, array->second)));
  }
  if (!indices_->sizes.contains(word.text)) return std::nullopt;
  const Binding* binding = find_binding(bound_, word.text);
  if (!binding) {
    throw fault_at(word, fmt::format("the index {} has no value here", in_quotes(word.text)),
                   fmt::format("put this inside sum({0}, ..), or give the entry's name the subscript [{0}]",
                               printable(word.text)));
  }
  ++index_reads_;
  return graph_.constant(static_cast<double>(binding->value));
}

const Shape& IndexParser::shape_of(const FormulaToken& word) const {
  for (const auto* known : {&indices_->arrays, &indices_->measures})
    if (const auto found = known->find(word.text); found != known->end()) return found->second;
  const auto guess = closest_key(word.text, indices_->arrays);
  throw fault_at(word, fmt::format("nothing named {} has subscripts", in_quotes(word.text)),
                 guess ? fmt::format("did you mean '{}'?", *guess)
                       : fmt::format("remove them, or give it values as \"{}[{}]\"", printable(word.text),
                                     indices_->sizes.begin()->first));
}

std::size_t IndexParser::subscript(const FormulaToken& word, const Index& extent) {
  const FormulaToken first = token_;
  const std::size_t reads = index_reads_;
  const std::optional<double> value = graph_.constant_value(inner_());
  const FormulaToken whole{.begin = first.begin,
                           .text = text_.substr(first.begin, previous_.end() - first.begin)};
  if (!value) {
    throw fault_at(whole, "this subscript differs by member or changes along an orbit",
                   "use indices, numbers, and parameters that are not swept");
  }
  if (!is_whole(*value)) {
    throw fault_at(whole,
                   fmt::format("the subscript is {}{}, not a whole number", *value, where_clause(bound_)),
                   "round it with floor(..)");
  }
  // Counting from 1 and swapping two subscripts both look like this.
  const bool is_plain = reads == index_reads_ || previous_.begin == first.begin;
  if (is_plain && *value >= static_cast<double>(extent.size) && doubt_) {
    doubt_(fault_at(whole,
                    fmt::format("this subscript of {} runs from 0 to {}, so it wraps around here",
                                in_quotes(word.text), extent.size - 1),
                    is_valid_name(whole.text) ? fmt::format("if that is meant, write mod({}, {})",
                                                            printable(whole.text), extent.size)
                                              : "count from 0; the last element is also [-1]"));
  }
  return wrapped(*value, extent.size);
}

Expr IndexParser::element(const FormulaToken& word) {
  const Shape& shape = shape_of(word);
  const FormulaToken opening = token_;
  std::vector<std::size_t> subscripts;
  do {
    advance();
    if (token_.kind == IndexToken::close_subscript) break;
    subscripts.push_back(subscript(word, shape[subscripts.size()]));
  } while (token_.kind == IndexToken::comma && subscripts.size() < shape.size());
  const bool too_few = token_.kind == IndexToken::close_subscript && subscripts.size() < shape.size();
  if (too_few || token_.kind == IndexToken::comma) {
    throw fault_at(token_,
                   fmt::format("{} takes {} subscript{}", in_quotes(word.text), shape.size(),
                               shape.size() == 1 ? "" : "s"),
                   fmt::format("write {}", written_form(word.text, shape)));
  }
  if (token_.kind == IndexToken::close_subscript)
    advance();
  else
    expect(IndexToken::close_subscript, opening, written_form(word.text, shape));
  if (const auto found = names_.find(element_name(word.text, subscripts))) return *found;
  throw FormulaError(fmt::format("{}[{}] has no value here{}", printable(word.text),
                                 fmt::join(subscripts, ","), where_clause(bound_)),
                     word.begin, previous_.end() - word.begin,
                     "give it one; sizes and the subscripts of keys cannot read arrays, and only stops and "
                     "'final' read measures");
}

/// Takes the indices after the opening bracket that are each followed by a comma.
Shape IndexParser::leading_indices(bool unbound_only) {
  Shape over;
  for (advance(); token_.kind == IndexToken::name; advance(), advance()) {
    const auto index = indices_->sizes.find(token_.text);
    if (index == indices_->sizes.end() || (unbound_only && find_binding(bound_, token_.text)) ||
        next_formula_token(text_, token_).kind != IndexToken::comma)
      break;
    const Index next{index->first, index->second};
    if (std::find(over.begin(), over.end(), next) != over.end())
      throw fault_at(token_, fmt::format("the index {} is listed twice", in_quotes(token_.text)),
                     "remove one");
    over.push_back(next);
  }
  return over;
}

std::optional<Expr> IndexParser::reduction(const FormulaToken& word, Op op) {
  const FormulaToken opening = token_;
  const bool is_also_a_function = op == Op::min || op == Op::max;
  const Shape over = leading_indices(is_also_a_function);
  if (over.empty() && is_also_a_function) {
    previous_ = word;
    token_ = opening;
    return std::nullopt;
  }
  const FormulaToken before_term = previous_, term = token_;
  const std::string form = fmt::format("{}({}, formula)", word.text, indices_->sizes.begin()->first);
  skip_argument();
  if (token_.kind == IndexToken::comma && term.kind == IndexToken::name && previous_.begin == term.begin) {
    throw fault_at(term, fmt::format("{} is not an index", in_quotes(term.text)),
                   "give it a size in 'system.indices'");
  }
  if (over.empty())
    throw fault_at(word, fmt::format("'{}' needs an index to run over", word.text), "the form is " + form);
  spend(element_count(over), token_.begin - term.begin, word);

  const std::size_t outer = bound_.size();
  for (const Index& index : over) bound_.push_back({index.name});
  std::vector<std::size_t> values(over.size());
  std::optional<Expr> total;
  do {
    for (std::size_t d = 0; d < over.size(); ++d) bound_[outer + d].value = values[d];
    previous_ = before_term;
    token_ = term;
    const Expr next = inner_();
    total = total ? graph_.apply(op, *total, next) : next;
  } while (next_element(values, over));
  bound_.resize(outer);
  expect(IndexToken::close, opening, form);
  return total;
}

Expr IndexParser::choice() {
  constexpr std::string_view form = "if(condition, a, b)";
  const FormulaToken opening = token_;
  advance();
  const std::size_t reads = index_reads_;
  const Expr condition = inner_();
  int visits_left = 100;
  const std::optional<bool> known =
      reads == index_reads_ ? std::nullopt : verdict_on(graph_, condition, visits_left).value;
  const auto branch = [&](bool taken_when) {
    expect(IndexToken::comma, opening, form);
    if (known != !taken_when) return inner_();
    skip_argument();
    return Expr{};
  };
  const Expr a = branch(true), b = branch(false);
  expect(IndexToken::close, opening, form);
  if (known) return *known ? a : b;
  return graph_.apply(Op::select, condition, a, b);
}

}  // namespace twinleap
