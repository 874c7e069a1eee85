#include "formula/parser.hpp"

#include <algorithm>
#include <numbers>
#include <unordered_set>

#include "formula/characters.hpp"
#include "formula/functions.hpp"
#include "formula/index_parser.hpp"
#include "formula/lexer.hpp"
#include "text/format.hpp"
#include "text/spelling.hpp"
#include "text/suggest.hpp"

namespace twinleap {
namespace {

/// Recursive descent. Only brackets, signs and powers recurse, and their depth is limited.
class FormulaParser {
 public:
  FormulaParser(Graph& graph, std::string_view text, const Names& names, const IndexedNames& indexed)
      : graph_(graph),
        text_(text),
        names_(names),
        indexed_(graph, text, names, indexed, previous_, token_,
                 [this] { return nested(&FormulaParser::disjunction); }) {}

  Expr parse() {
    advance();
    if (token_.kind == end) throw FormulaError("the formula is empty", 0, 0, "write a number or a formula");
    const Expr result = disjunction();
    if (token_.kind != end) refuse_after_value();
    return result;
  }

 private:
  using enum FormulaToken::Kind;

  [[noreturn]] static void fail(const std::string& cause, const FormulaToken& at, std::string remedy) {
    throw FormulaError(cause, at.begin, at.text.size(), std::move(remedy));
  }

  static std::string brief(const FormulaToken& token) {
    std::size_t bytes = 0;
    while (bytes < token.text.size() && bytes < 60) bytes += character_at(token.text, bytes).bytes;
    return std::string(token.text.substr(0, bytes)) + (bytes < token.text.size() ? ".." : "");
  }

  void advance() {
    previous_ = token_;
    token_ = next_formula_token(text_, previous_);
  }

  bool accept(FormulaToken::Kind kind) {
    if (token_.kind != kind) return false;
    advance();
    return true;
  }

  Expr nested(Expr (FormulaParser::*rule)()) {
    if (++depth_ > max_formula_nesting)
      fail(fmt::format("the formula is nested more than {} deep", max_formula_nesting), previous_,
           "name its inner parts in 'define'");
    const Expr result = (this->*rule)();
    --depth_;
    return result;
  }

  Expr negation_of(Expr e) { return graph_.apply(Op::equal, e, {}); }

  Expr truth_of(Expr e) {
    const Op op = graph_[e].op;
    return op == Op::less || op == Op::less_equal || op == Op::equal ? e : negation_of(negation_of(e));
  }

  Expr joined(FormulaToken::Kind joint, Op op, Expr (FormulaParser::*rule)()) {
    Expr result = (this->*rule)();
    if (token_.kind == joint) result = truth_of(result);
    while (accept(joint)) result = graph_.apply(op, result, truth_of((this->*rule)()));
    return result;
  }

  Expr disjunction() { return joined(logical_or, Op::max, &FormulaParser::conjunction); }
  Expr conjunction() { return joined(logical_and, Op::min, &FormulaParser::negation); }
  Expr negation() {
    return accept(logical_not) ? negation_of(nested(&FormulaParser::negation)) : comparison();
  }

  Expr compare(FormulaToken::Kind kind, Expr a, Expr b) {
    if (kind == greater || kind == greater_equal) std::swap(a, b);
    if (kind == less || kind == greater) return graph_.apply(Op::less, a, b);
    if (kind == less_equal || kind == greater_equal) return graph_.apply(Op::less_equal, a, b);
    const Expr same = graph_.apply(Op::equal, a, b);
    return kind == equal ? same : negation_of(same);
  }

  /// a < b < c means a < b and b < c.
  Expr comparison() {
    Expr left = sum();
    std::optional<Expr> all;
    while (token_.kind >= less && token_.kind <= not_equal) {
      const auto kind = token_.kind;
      advance();
      const Expr right = sum(), link = compare(kind, left, right);
      all = all ? graph_.apply(Op::min, *all, link) : link;
      left = right;
    }
    return all.value_or(left);
  }

  Expr sum() {
    Expr result = product();
    while (accept(plus) || accept(minus)) {
      const Op op = previous_.kind == plus ? Op::add : Op::subtract;
      result = graph_.apply(op, result, product());
    }
    return result;
  }

  Expr product() {
    Expr result = signed_power();
    while (accept(times) || accept(over)) {
      const Op op = previous_.kind == times ? Op::multiply : Op::divide;
      result = graph_.apply(op, result, signed_power());
    }
    return result;
  }

  Expr signed_power() {
    if (accept(plus)) return nested(&FormulaParser::signed_power);
    if (accept(minus)) return graph_.negate(nested(&FormulaParser::signed_power));
    const Expr base = value();
    if (accept(superscript)) return graph_.apply(Op::power, base, graph_.constant(previous_.value));
    return accept(power) ? graph_.apply(Op::power, base, nested(&FormulaParser::signed_power)) : base;
  }

  Expr value() {
    if (accept(number)) return graph_.constant(previous_.value);
    if (accept(name)) {
      if (const auto indexed = indexed_.after_name()) return *indexed;
      return token_.kind == open ? call(previous_) : named_value(previous_);
    }
    if (token_.kind == open_subscript) fail("unexpected character '['", token_, "use round brackets");
    if (accept(open)) {
      const FormulaToken opening = previous_;
      const Expr inner = nested(&FormulaParser::disjunction);
      close_bracket(opening);
      return inner;
    }
    if (token_.kind == end) fail("the formula ends too soon", previous_, "a value must follow this");
    fail(fmt::format("expected a value, not '{}'", brief(token_)), token_,
         "put a number, a name or '(' here");
  }

  void close_bracket(const FormulaToken& opening) {
    if (token_.kind == end) fail("this bracket is never closed", opening, "add ')'");
    if (!accept(close)) refuse_after_value();
  }

  [[noreturn]] void refuse_after_value() const {
    if (token_.kind == close) fail("this bracket was never opened", token_, "remove it, or add '('");
    if (token_.kind == open_subscript)
      fail("unexpected '['", token_, "subscripts follow a name, in one pair of brackets: q[i,a]");
    if (token_.kind == comma)
      fail("unexpected ','", token_, "decimals take a point, as in 0.5, and thousands no mark");
    if (token_.kind != number && token_.kind != name && token_.kind != open)
      fail(fmt::format("unexpected '{}'", brief(token_)), token_, "remove it, or add brackets");
    throw FormulaError(fmt::format("no operator between '{}' and '{}'", brief(previous_), brief(token_)),
                       previous_.begin, token_.end() - previous_.begin, remedy_for_missing_operator());
  }

  std::string remedy_for_missing_operator() const {
    const std::string left = brief(previous_), right = brief(token_);
    std::string as_product = fmt::format("for a product, write '{}*{}'", left, right);
    if (previous_.kind != number) return as_product;
    const std::string tail = right.substr(token_.kind == name ? 1 : 0);
    const bool digits_follow = tail.find_first_not_of("0123456789") == std::string::npos;
    if (digits_follow && tail.size() == 3 && (token_.kind == number || right[0] == '_'))
      return fmt::format("put nothing between thousands: '{}{}'", left, tail);
    if (right == "x10") return fmt::format("multiply with *: '{}*10'", left);
    const bool exponent_follows = !tail.empty() || text_.substr(token_.end()).starts_with('-') ||
                                  text_.substr(token_.end()).starts_with('+');
    if (digits_follow && exponent_follows && (right[0] == 'D' || right[0] == 'd') &&
        previous_.end() == token_.begin)
      return fmt::format("for a power of ten, write '{}e{}'; {}", left, tail.empty() ? ".." : tail,
                         as_product);
    return as_product;
  }

  Expr named_value(FormulaToken word) {
    if (const auto found = names_.find ? names_.find(word.text) : std::nullopt) return *found;
    if (word.text == "pi" || word.text == "π") return graph_.constant(std::numbers::pi);
    if (function_named(word.text) != nullptr) refuse_bare_function(word);
    std::vector<std::string> known = names_.all ? names_.all() : std::vector<std::string>{};
    known.emplace_back("pi");
    std::string remedy = "give it a value in 'parameters'";
    if (const auto guess = closest(word.text, known))
      remedy = fmt::format("did you mean '{}'?{}", *guess, odd_character_note(word.text, *guess));
    if (word.text == "e" && token_.kind == power) remedy = "write exp(x) for e^x, or give 'e' a value";
    fail(fmt::format("unknown name '{}'", brief(word)), word, remedy);
  }

  [[noreturn]] void refuse_bare_function(const FormulaToken& word) {
    if (token_.kind != power && token_.kind != superscript)
      fail(fmt::format("the function '{}' has no argument", word.text), word,
           fmt::format("write '{}(x)'", word.text));
    if (accept(power)) accept(open);
    const bool inverse = token_.kind == minus || token_.value < 0;
    const std::string inverse_name = fmt::format("a{}", word.text);
    fail(fmt::format("a power of the function '{}' is ambiguous", word.text), word,
         inverse && formula_functions().contains(inverse_name)
             ? fmt::format("write '{}(x)' or '1/{}(x)'", inverse_name, word.text)
             : fmt::format("write '{}(x)^{}'", word.text, token_.value > 0 ? token_.value : 2));
  }

  /// Whether the bracket that opens here holds the time, as in y(t - 8).
  bool is_called_at_a_time(const FormulaToken& word) const {
    if (!names_.is_function_of) return false;
    int depth = 0;
    for (FormulaToken token = token_; token.kind != end; token = next_formula_token(text_, token)) {
      if (token.kind == name && names_.is_function_of(word.text, token.text)) return true;
      if (token.kind == open) ++depth;
      if (token.kind == close && --depth == 0) break;
    }
    return false;
  }

  [[noreturn]] void refuse_call(const FormulaToken& word) const {
    if (is_called_at_a_time(word))
      fail(fmt::format("'{}' cannot be read at another time: delays are not supported", brief(word)), word,
           fmt::format("write '{0}' for its present value, or '{0}*(' for a product", brief(word)));
    // A definition that is only called has no value yet, so `find` would not know it.
    const std::vector<std::string> names = names_.all ? names_.all() : std::vector<std::string>{};
    if (word.text == "pi" || std::find(names.begin(), names.end(), word.text) != names.end())
      fail(fmt::format("'{}' is not a function", brief(word)), word,
           fmt::format("for a product, write '{}*('", brief(word)));
    if (word.text == "sum") fail("'sum' needs an index to run over", word, "name one in 'system.indices'");
    std::vector<std::string> known;
    for (const auto& entry : formula_functions()) known.push_back(entry.first);
    if (names_.functions != nullptr)
      for (const auto& entry : *names_.functions) known.push_back(entry.first);
    const auto guess = closest(word.text, known);
    fail(fmt::format("unknown function '{}'", brief(word)), word,
         guess ? fmt::format("did you mean '{}'?", *guess) : "docs/formulas.md lists the functions");
  }

  const FormulaFunction* function_named(std::string_view word) const {
    for (const auto* functions : {&formula_functions(), names_.functions}) {
      if (functions != nullptr && functions->contains(word)) return &functions->find(word)->second;
    }
    return nullptr;
  }

  Expr call(FormulaToken word) {
    const FormulaFunction* found = function_named(word.text);
    if (found == nullptr) refuse_call(word);
    const FormulaToken opening = token_;
    advance();
    std::vector<Expr> arguments;
    if (token_.kind != close) {
      do arguments.push_back(nested(&FormulaParser::disjunction));
      while (accept(comma));
    }
    close_bracket(opening);
    const FormulaFunction& function = *found;
    if (arguments.size() >= function.fewest && arguments.size() <= function.most)
      return function.build(graph_, arguments);
    const bool too_few = arguments.size() < function.fewest;
    const char* bound = function.fewest == function.most ? "" : too_few ? "at least " : "at most ";
    fail(fmt::format("'{}' cannot take {} argument{}", word.text, arguments.size(),
                     arguments.size() == 1 ? "" : "s"),
         word, fmt::format("give it {}{}", bound, too_few ? function.fewest : function.most));
  }

  Graph& graph_;
  std::string_view text_;
  const Names& names_;
  FormulaToken previous_, token_;
  IndexParser indexed_;
  int depth_ = 0;
};

}  // namespace

Expr parse_formula(Graph& graph, std::string_view text, const Names& names, const IndexedNames& indexed) {
  return FormulaParser(graph, text, names, indexed).parse();
}

std::vector<std::string> names_in(std::string_view text) {
  std::vector<std::string> found;
  std::unordered_set<std::string_view> seen;
  for (FormulaToken token = next_formula_token(text, {}); token.kind != FormulaToken::Kind::end;) {
    const FormulaToken next = next_formula_token(text, token);
    if (token.kind == FormulaToken::Kind::name && next.kind != FormulaToken::Kind::open &&
        seen.insert(token.text).second)
      found.emplace_back(token.text);
    token = next;
  }
  return found;
}

bool is_valid_name(std::string_view text) {
  if (!starts_a_name(character_at(text, 0).code)) return false;
  for (std::size_t place = 0; place < text.size(); place += character_at(text, place).bytes)
    if (!continues_a_name(character_at(text, place).code)) return false;
  return true;
}

}  // namespace twinleap
