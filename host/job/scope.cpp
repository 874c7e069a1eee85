#include "job/scope.hpp"

#include <algorithm>
#include <cmath>

#include "formula/lost_exponent.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "twinleap/error.hpp"

namespace twinleap {
namespace {

std::string formula_message(const Field& field, const FormulaError& fault) {
  return fmt::format("{}: {}\n{}", field.place(), fault.what(), show_fault(field.text(), fault));
}

/// Calls `parse` on the field's text, and gives its fault a place.
template <class Parse>
auto parse_at(const Field& field, const Parse& parse) {
  try {
    return parse(field.text());
  } catch (const FormulaError& fault) {
    throw InputError(formula_message(field, fault));
  }
}

/// Ends a parse that needs an element's value first, where the call stack should grow no further.
struct ElementNeeded {
  std::string name;
};

std::string_view level_remedy(Level allowed, Level found) {
  if (found == Level::differential) return "only the line element may hold differentials";
  if (allowed == Level::constant)
    return "this is one number for the whole job: use parameters that are not swept";
  return "this is fixed along a trajectory: use parameters; a formula of the variables belongs in \"define\"";
}

}  // namespace

void check_name(std::string_view name, const Field& place) {
  if (is_valid_name(name)) return;
  place.refuse(fmt::format("{} cannot be a name", in_quotes(name)),
               "use letters, digits and _, and begin with a letter");
}

Scope::Entry& Scope::add(const std::string& name, Entry entry) {
  if (has(name)) {
    entry.field.refuse(
        fmt::format("{} has two meanings: {}, and {}", in_quotes(name), entry.meaning, describe(name)),
        "rename one of them");
  }
  if (indices_ && (indices_->sizes.contains(name) || indices_->arrays.contains(name))) {
    entry.field.refuse(fmt::format("{} has two meanings: {}, and {}", in_quotes(name), entry.meaning,
                                   indices_->sizes.contains(name) ? "an index" : "a name with subscripts"),
                       "rename one of them");
  }
  if (entry.why_text.empty()) check_name(name, entry.field);
  return entries_.emplace(name, std::move(entry)).first->second;
}

Expr Scope::declare(const std::string& name, const Field& place, std::string_view meaning, Level level) {
  const Expr symbol = graph_.new_symbol();
  add(name, {.field = place, .meaning = meaning, .level = level, .value = symbol, .is_symbol = true});
  symbol_levels_[symbol] = level;
  return symbol;
}

void Scope::define(const Field& definition, std::string_view meaning, Level level) {
  add(definition.key(), {.field = definition, .meaning = meaning, .level = level});
}

void Scope::declare_text(const std::string& name, const Field& place, std::string why_text) {
  add(name,
      {.field = place, .meaning = "a column of the table", .value = Expr{}, .why_text = std::move(why_text)});
}

void Scope::declare_function(const Field& place, FormulaFunction function) {
  const std::string& name = place.key();
  check_name(name, place);
  if (has(name) || formula_functions().contains(name)) {
    place.refuse(fmt::format("{} has two meanings: a function of 'data', and {}", in_quotes(name),
                             has(name) ? describe(name) : "a built-in function"),
                 "choose another name");
  }
  functions_.emplace(name, std::move(function));
}

Expr Scope::nudge(const std::string& name) {
  Entry& entry = entries_.at(name);
  const Expr symbol = graph_.new_symbol();
  entry.nudge = symbol;
  entry.meaning = "the parameter of a 'sensitivity'";
  symbol_levels_[symbol] = Level::member;
  return symbol;
}

bool Scope::is_read(std::string_view name) const {
  const auto entry = entries_.find(name);
  return entry != entries_.end() &&
         (entry->second.read || origins_read_.contains(entry->second.field.origin()));
}

void Scope::mark_as_read(std::string_view name) {
  if (const auto entry = entries_.find(name); entry != entries_.end()) entry->second.read = true;
}

std::string Scope::describe(std::string_view name) const {
  const Entry& entry = entries_.find(name)->second;
  return fmt::format("{} ({})", entry.meaning, entry.field.path());
}

Level Scope::level_of(Expr e) {
  while (levels_.size() <= e.id) {
    const Expr next{static_cast<std::uint32_t>(levels_.size())};
    const Node& node = graph_[next];
    Level level = reads_array(node.op) ? Level::member : Level::constant;
    if (node.op == Op::symbol) level = symbol_levels_.try_emplace(next, Level::state).first->second;
    for (int i = 0; i < arity(node.op); ++i) level = std::max(level, levels_[node.args[i].id]);
    levels_.push_back(level);
  }
  return levels_[e.id];
}

void Scope::check_level(const Field& field, Expr e, Level level) {
  const Level found = level_of(e);
  if (found <= level) return;
  const auto culprit = std::find_if(entries_.begin(), entries_.end(), [&](const auto& named) {
    const Entry& entry = named.second;
    const std::optional<Expr> symbol = entry.is_symbol ? entry.value : entry.nudge;
    return symbol && entry.level == found && graph_.depends_on(e, {&*symbol, 1});
  });
  if (culprit == entries_.end()) field.refuse("this may not depend on 'data'", "give a number");
  field.refuse(fmt::format("this may not depend on {}, which is {}", in_quotes(culprit->first),
                           culprit->second.meaning),
               level_remedy(level, found));
}

void Scope::check_exponents(const Field& field) {
  const auto lost = parse_at(field, find_lost_exponent);
  if (!lost) return;
  std::string message = formula_message(field, lost->fault);
  if (lost->certain && !parsing_the_rest_) throw InputError(message);
  doubts_.insert(std::move(message));
}

Words Scope::names_read_by(const Field& field) const {
  return field.json().text() ? parse_at(field, names_in) : Words{};
}

Names Scope::names(const Field& reader, const std::map<std::string, Expr>& more) {
  const auto find = [this, &reader, &more](std::string_view name) -> std::optional<Expr> {
    const auto found = entries_.find(name);
    if (found == entries_.end()) {
      const auto other = more.find(std::string(name));
      return other == more.end() ? std::nullopt : std::optional(other->second);
    }
    Entry& entry = found->second;
    if (!entry.why_text.empty()) {
      refuse(entry.why_text, fmt::format("{} reads this column", reader.path()),
             "make every cell a plain number, with no unit and nothing between thousands");
    }
    if (!entry.read && !entry.field.origin().empty()) origins_read_.insert(entry.field.origin());
    entry.read = true;
    if (!entry.value) resolve_element(found);
    return entry.value;
  };
  const auto all = [this, &more] {
    Words words;
    for (const auto& entry : entries_) words.push_back(entry.first);
    for (const auto& entry : more) words.push_back(entry.first);
    return words;
  };
  const auto is_function_of = [this](std::string_view name, std::string_view argument) {
    const auto called = entries_.find(name), time = entries_.find(argument);
    return called != entries_.end() && time != entries_.end() && called != time &&
           called->second.level >= Level::state && time->second.meaning == "the time";
  };
  return {find, all, is_function_of, &functions_};
}

IndexedNames Scope::indexed_names(const Field& reader) {
  const auto doubt = [this, &reader](const FormulaError& fault) {
    doubts_.insert(formula_message(reader, fault));
  };
  return {indices_, reader.bindings(), doubt};
}

/// Which elements a formula reads is known only as it is parsed.
void Scope::resolve_element(Entries::iterator element) {
  constexpr int most_nested = 8;
  if (nested_resolves_ == most_nested) throw ElementNeeded{element->first};
  ++nested_resolves_;
  resolve(element);
  --nested_resolves_;
}

/// Every definition that the field reads by a plain name must have its value.
Expr Scope::parse(const Field& field, Level level, const std::map<std::string, Expr>& more) {
  if (const double* number = field.json().number()) return graph_.constant(*number);
  if (!field.json().text()) field.refuse_type("a number, or a formula in double quotes");
  const Expr e = parse_at(field, [&](std::string_view text) {
    return parse_formula(graph_, text, names(field, more), indexed_names(field));
  });
  check_exponents(field);
  check_level(field, e, level);
  return e;
}

/// Depth first, with a stack of its own: a chain of definitions may be longer than the call stack is deep.
void Scope::resolve(Entries::iterator first) {
  auto& stack = open_;
  const std::size_t outer = stack.size();
  const auto visit = [&](Entries::iterator named) {
    if (named == entries_.end() || named->second.value) return;
    if (named->second.open) {
      std::string cycle;
      for (const auto& frame : stack) {
        if (frame.first == named || !cycle.empty()) cycle += frame.first->first + " -> ";
      }
      named->second.field.refuse("defined in terms of itself: " + printable(cycle + named->first, 200),
                                 "give one of these a value of its own");
    }
    named->second.open = true;
    stack.emplace_back(named, names_read_by(named->second.field));
  };
  visit(first);
  while (stack.size() > outer) {
    Words& waiting = stack.back().second;
    if (waiting.empty()) {
      Entry& entry = stack.back().first->second;
      try {
        entry.value = graph_.add(parse(entry.field, entry.level), entry.nudge.value_or(Expr{}));
        stack.pop_back();
      } catch (const ElementNeeded& needed) {
        visit(entries_.find(needed.name));
      }
    } else {
      const auto next = entries_.find(waiting.back());
      waiting.pop_back();
      visit(next);
    }
  }
}

void Scope::resolve_names_in(const Field& field) {
  for (const std::string& name : names_read_by(field)) resolve(entries_.find(name));
}

void Scope::parse_the_rest() {
  parsing_the_rest_ = true;
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    // One element shows its entry's faults, and the indices may have ruled the others out.
    const std::string& origin = entry->second.field.origin();
    if (origin.empty() || !entry->second.field.json().text() || origins_read_.insert(origin).second)
      resolve(entry);
  }
}

Expr Scope::formula(const Field& field, Level level, const std::map<std::string, Expr>& more) {
  resolve_names_in(field);
  return parse(field, level, more);
}

Expr Scope::condition(const Field& field, Level level, Equality equality,
                      const std::map<std::string, Expr>& more) {
  if (!field.json().text()) field.refuse_type("a condition in double quotes, such as \"r < 4\"");
  resolve_names_in(field);
  const Expr result = parse_at(field, [&](std::string_view text) {
    return parse_condition(graph_, text, names(field, more), equality, indexed_names(field));
  });
  check_exponents(field);
  check_level(field, result, level);
  return result;
}

double Scope::number(const Field& field) {
  const double value = graph_.constant_value(formula(field, Level::constant)).value();
  if (!std::isfinite(value))
    field.refuse(std::isnan(value) ? "this is NaN" : "this is infinite", "give a finite number");
  return value;
}

std::uint64_t Scope::whole_number(const Field& field, std::uint64_t least, std::uint64_t most) {
  const double value = number(field);
  if (value != std::floor(value) || value < static_cast<double>(least) || value > static_cast<double>(most)) {
    field.refuse(fmt::format("{} is out of range", value),
                 fmt::format("give a whole number from {} to {}", least, most));
  }
  return static_cast<std::uint64_t>(value);
}

}  // namespace twinleap
