#pragma once

#include "formula/lexer.hpp"
#include "formula/parser.hpp"

namespace twinleap {

/// The part of the grammar that indices add: `i`, `x[i + 1]`, `sum(i, ..)`, and an `if` that they decide.
/// It moves the formula parser's tokens, and goes back over a sum's text for each term.
class IndexParser {
 public:
  /// `inner` parses one formula at the present token.
  IndexParser(Graph& graph, std::string_view text, const Names& names, const IndexedNames& indexed,
              FormulaToken& previous, FormulaToken& token, std::function<Expr()> inner);

  /// The value that begins with the name just read. Nothing, with no token taken, for an ordinary name.
  std::optional<Expr> after_name();

 private:
  void advance();
  void expect(FormulaToken::Kind kind, const FormulaToken& opening, std::string_view form);
  void skip_argument();
  void spend(double terms, std::size_t bytes_each, const FormulaToken& at);

  std::optional<Expr> bare_name(const FormulaToken& word);
  const Shape& shape_of(const FormulaToken& word) const;
  std::size_t subscript(const FormulaToken& word, const Index& extent);
  Expr element(const FormulaToken& word);
  Shape leading_indices(bool unbound_only);
  std::optional<Expr> reduction(const FormulaToken& word, Op op);
  Expr choice();

  Graph& graph_;
  std::string_view text_;
  const Names& names_;
  Indices* indices_;
  const std::function<void(const FormulaError&)>& doubt_;
  FormulaToken &previous_, &token_;
  std::function<Expr()> inner_;
  Bindings bound_;
  std::size_t index_reads_ = 0;
};

}  // namespace twinleap
