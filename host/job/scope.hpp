#pragma once

#include <cstdint>
#include <map>
#include <set>

#include "formula/parser.hpp"
#include "job/field.hpp"

namespace twinleap {

/// What a formula may depend on. Each level takes in those before it.
enum class Level : std::uint8_t { constant, member, state, differential };

/// Refuses a name that no formula could read.
void check_name(std::string_view name, const Field& place);

/// The names of a job. A definition is parsed when it is first read, so definitions may come in any order,
/// and what was never read can be told at the end.
class Scope {
 public:
  explicit Scope(Graph& graph) : graph_(graph) {}

  /// Lets formulas have subscripts and sums. The indices must outlive the scope.
  void use(Indices& indices) { indices_ = &indices; }

  /// These refuse a name that has a meaning already. `meaning` is for messages: "a variable".
  Expr declare(const std::string& name, const Field& place, std::string_view meaning, Level level);
  void define(const Field& definition, std::string_view meaning, Level level);
  /// A column of text, which no formula may read.
  void declare_text(const std::string& name, const Field& place, std::string why_text);
  /// A function, named by the key of `place`. Every other name must have been declared.
  void declare_function(const Field& place, FormulaFunction function);

  /// Adds a new symbol to a definition that nothing has read yet, and returns that symbol.
  Expr nudge(const std::string& name);

  bool has(std::string_view name) const { return entries_.contains(name); }
  bool is_array(std::string_view name) const {
    return indices_ != nullptr && (indices_->arrays.contains(name) || indices_->measures.contains(name));
  }
  /// An element counts as read when any element of its entry is.
  bool is_read(std::string_view name) const;
  void mark_as_read(std::string_view name);
  /// "a variable (system.coordinates[1])"
  std::string describe(std::string_view name) const;
  Level level_of(Expr e);

  /// `more` has further names, for which the scope's own come first.
  Expr formula(const Field& field, Level level, const std::map<std::string, Expr>& more = {});
  Expr condition(const Field& field, Level level, Equality equality,
                 const std::map<std::string, Expr>& more = {});
  /// Finite, and the same for all members.
  double number(const Field& field);
  std::uint64_t whole_number(const Field& field, std::uint64_t least, std::uint64_t most);
  Words names_read_by(const Field& field) const;

  /// Warnings about the formulas that have been read.
  const std::set<std::string>& doubts() const { return doubts_; }

  /// Finds the faults of the definitions that nothing has read. It spoils is_read.
  void parse_the_rest();

 private:
  struct Entry {
    Field field;  ///< The formula of a definition, or where a symbol is declared.
    std::string_view meaning;
    Level level = Level::constant;
    std::optional<Expr> value, nudge;
    std::string why_text;
    bool is_symbol = false, read = false, open = false;
  };
  using Entries = std::map<std::string, Entry, std::less<>>;

  Entry& add(const std::string& name, Entry entry);
  void resolve(Entries::iterator first);
  void resolve_element(Entries::iterator element);
  IndexedNames indexed_names(const Field& reader);
  void resolve_names_in(const Field& field);
  Names names(const Field& reader, const std::map<std::string, Expr>& more);
  Expr parse(const Field& field, Level level, const std::map<std::string, Expr>& more = {});
  void check_level(const Field& field, Expr e, Level level);
  void check_exponents(const Field& field);

  Graph& graph_;
  Entries entries_;
  std::map<std::string, FormulaFunction, std::less<>> functions_;
  std::map<Expr, Level> symbol_levels_;
  std::vector<Level> levels_;  ///< By node, as far as has been asked.
  std::set<std::string> doubts_;
  Indices* indices_ = nullptr;
  std::set<std::string> origins_read_;
  std::vector<std::pair<Entries::iterator, Words>> open_;  ///< Definitions under way, with what each awaits.
  int nested_resolves_ = 0;
  bool parsing_the_rest_ = false;  ///< Whose values do not matter.
};

}  // namespace twinleap
