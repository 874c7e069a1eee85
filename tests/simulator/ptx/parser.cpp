#include "simulator/ptx/syntax.hpp"
#include "simulator/ptx/tokens.hpp"

namespace twinleap::simulator {

Space space_named(std::string_view word) {
  if (word == "global") return Space::global;
  if (word == "const") return Space::constant;
  if (word == "shared" || word == "shared::cta") return Space::shared;
  if (word == "local") return Space::local;
  if (word == "param" || word == "param::entry" || word == "param::func") return Space::parameter;
  return word == "reg" ? Space::reg : Space::generic;
}

unsigned type_bytes(std::string_view word) {
  if (word == "pred") return 1;
  if (word.empty() || std::string_view("bsuf").find(word[0]) == std::string_view::npos) return 0;
  const std::string_view bits = word.substr(1);
  return bits == "8" ? 1 : bits == "16" ? 2 : bits == "32" ? 4 : bits == "64" ? 8 : 0;
}

namespace {

class Parser {
 public:
  explicit Parser(std::string_view text) : tokens_(text) {}

  Module module() {
    Module module;
    while (!tokens_.peek().empty()) {
      if (tokens_.accept(".visible") || tokens_.accept(".weak") || tokens_.accept(".extern")) continue;
      if (tokens_.accept(".version")) {
        tokens_.take();
      } else if (tokens_.accept(".target")) {
        const std::string_view target = tokens_.take();
        std::from_chars(target.begin() + target.find('_') + 1, target.end(), module.target);
      } else if (tokens_.accept(".address_size")) {
        tokens_.expect("64");
      } else if (at_declaration()) {
        declarations(module.variables);
      } else {
        Function defined = function();
        if (!defined.body.empty()) module.functions[defined.name] = std::move(defined);
      }
    }
    return module;
  }

 private:
  using Declarations = std::unordered_map<std::string_view, Declaration>;

  bool at_directive() const { return tokens_.peek().starts_with('.'); }
  bool at_declaration() const {
    return at_directive() && space_named(tokens_.peek().substr(1)) != Space::generic;
  }

  /// The directives before a declared name.
  Declaration attributes() {
    Declaration common;
    common.space = space_named(tokens_.take().substr(1));
    bool of_pointee = false;
    while (at_directive()) {
      const std::string_view word = tokens_.take().substr(1);
      if (word == "align") {
        const auto alignment = static_cast<std::uint32_t>(tokens_.number());
        if (!of_pointee) common.alignment = alignment;
      } else if (type_bytes(word) != 0) {
        common.bytes = type_bytes(word);
      } else if (word == "ptr") {
        of_pointee = true;
      } else if (!of_pointee) {
        tokens_.fail("the unknown attribute '" + std::string(word) + "'");
      }
    }
    common.alignment = std::max(common.alignment, common.bytes);
    return common;
  }

  std::string_view declarator(Declaration declared, Declarations& into) {
    const std::string_view name = declared.name = tokens_.take();
    const std::uint32_t element_bytes = declared.bytes;
    if (tokens_.accept("<")) {
      declared.registers = tokens_.number();
      tokens_.expect(">");
    }
    while (tokens_.accept("[")) {
      declared.bytes *= tokens_.number();
      tokens_.expect("]");
    }
    if (tokens_.accept("=")) {
      const bool listed = tokens_.accept("{");
      do {
        const std::uint64_t value = tokens_.number();
        for (std::uint32_t i = 0; i < element_bytes; ++i) declared.initial.push_back(value >> 8 * i);
      } while (listed && tokens_.accept(","));
      if (listed) tokens_.expect("}");
    }
    into[name] = std::move(declared);
    return name;
  }

  void declarations(Declarations& into) {
    const Declaration common = attributes();
    do declarator(common, into);
    while (tokens_.accept(","));
    tokens_.expect(";");
  }

  std::vector<std::string_view> parameter_list(Declarations& into) {
    std::vector<std::string_view> names;
    if (!tokens_.accept("(")) return names;
    while (!tokens_.accept(")")) {
      names.push_back(declarator(attributes(), into));
      tokens_.accept(",");
    }
    return names;
  }

  Function function() {
    Function function;
    function.is_entry = tokens_.accept(".entry");
    if (!function.is_entry) tokens_.expect(".func");
    function.results = parameter_list(function.scopes[0].declarations);
    function.name = tokens_.take();
    function.parameters = parameter_list(function.scopes[0].declarations);
    while (at_directive()) {
      const std::string_view tuning = tokens_.take();
      std::uint32_t product = 1;
      while (tokens_.at_number() || tokens_.accept(",")) product *= tokens_.number();
      if (tuning == ".maxntid") function.most_threads = product;
    }
    if (tokens_.accept(";")) return function;
    tokens_.expect("{");
    body(function, 0);
    return function;
  }

  void body(Function& function, std::uint32_t scope) {
    while (!tokens_.accept("}")) {
      if (tokens_.accept("{")) {
        function.scopes.push_back({scope});
        body(function, function.scopes.size() - 1);
      } else if (at_declaration()) {
        declarations(function.scopes[scope].declarations);
      } else if (tokens_.accept(".pragma")) {
        while (!tokens_.accept(";")) tokens_.take();
      } else {
        const Statement& added = function.body.emplace_back(statement(scope));
        if (!added.label.empty()) function.scopes[scope].labels[added.label] = function.body.size() - 1;
      }
    }
  }

  Statement statement(std::uint32_t scope) {
    Statement statement{.scope = scope, .line = tokens_.line()};
    if (tokens_.accept("@")) statement.guard = operand();
    const std::string_view word = tokens_.take();
    if (tokens_.accept(":")) {
      statement.label = word;
      if (tokens_.accept(".branchtargets")) statement.operands = operands_until(";");
    } else {
      statement.opcode = word;
      statement.operands = operands_until(";");
    }
    return statement;
  }

  std::vector<Operand> operands_until(std::string_view end) {
    std::vector<Operand> operands;
    while (!tokens_.accept(end)) {
      if (!operands.empty()) tokens_.expect(",");
      operands.push_back(operand());
    }
    return operands;
  }

  Operand operand() {
    if (tokens_.accept("{")) return {.parts = operands_until("}")};
    if (tokens_.accept("(")) return {.parts = operands_until(")")};
    if (tokens_.accept("[")) return operands_until("]").at(0);
    if (tokens_.at_number()) return {.number = tokens_.number()};
    Operand named;
    named.negated = tokens_.accept("!");
    named.name = tokens_.take();
    if (tokens_.accept("+")) named.number = tokens_.number();
    if (tokens_.accept("|")) return {.parts = {named, operand()}};
    return named;
  }

  Tokens tokens_;
};

}  // namespace

Module parse_ptx(std::string_view text) { return Parser(text).module(); }

}  // namespace twinleap::simulator
