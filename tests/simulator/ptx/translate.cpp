// Translates control flow: labels, branches, guards, barriers, and calls, which are inlined.
#include "simulator/ptx/builder.hpp"
#include "simulator/ptx/opcode.hpp"

namespace twinleap::simulator {
namespace {

using End = BasicBlock::End;

/// One call of a function, or the kernel itself.
class Call {
 public:
  Call(Translation& translation, const Function& function, std::uint32_t return_block, int depth)
      : translation_(translation),
        function_(function),
        builder_(translation, function),
        return_block_(return_block),
        depth_(depth) {}

  void declare_kernel_parameters() {
    for (const std::string_view name : function_.parameters) {
      const Declaration& declaration = function_.scopes[0].declarations.at(name);
      translation_.program.parameters.push_back(
          {offset_of(builder_.locate(declaration).address), declaration.bytes});
    }
  }

  /// Leaves the return block current.
  void translate_body() {
    for (const Statement& statement : function_.body) {
      statement_ = &statement;
      builder_.enter(statement);
      if (!statement.label.empty())
        continue_in(block_of(statement));
      else if (statement.guard.name.empty())
        translate_instruction();
      else
        translate_guarded();
    }
    continue_in(return_block_);
  }

 private:
  /// Ends the current block, which goes on to `next`, and begins `following`.
  void close(End end, std::uint32_t next, std::uint32_t following) {
    translation_.block().end = end;
    translation_.block().next = next;
    translation_.block().line = statement_->line;
    translation_.current = following;
  }

  void continue_in(std::uint32_t block) { close(End::jump, block, block); }
  void leave(End end, std::uint32_t next = 0) { close(end, next, translation_.new_block()); }

  void branch_if(Slot condition, std::uint32_t target) {
    const std::uint32_t otherwise = translation_.new_block();
    translation_.block().condition = condition;
    translation_.block().taken = target;
    close(End::branch, otherwise, otherwise);
  }

  const Statement& find_label(const Operand& label) const {
    for (std::uint32_t scope = statement_->scope;; scope = function_.scopes[scope].parent) {
      const auto& labels = function_.scopes[scope].labels;
      if (const auto found = labels.find(label.name); found != labels.end())
        return function_.body[found->second];
      if (scope == 0) builder_.reject("the unknown label '" + std::string(label.name) + "'");
    }
  }

  std::uint32_t block_of(const Statement& label) {
    std::uint32_t& block = label_blocks_[&label];
    if (block == 0) block = translation_.new_block();
    return block;
  }

  void translate_guarded() {
    const Slot guard = builder_.source(statement_->guard);
    if (statement_->opcode == "bra" || statement_->opcode == "bra.uni") {
      builder_.count(control);
      branch_if(guard, block_of(find_label(builder_.operand(0))));
      return;
    }
    const std::uint32_t after = translation_.new_block();
    branch_if(builder_.compute("not.pred", {guard}), after);
    translate_instruction();
    continue_in(after);
  }

  void translate_instruction() {
    Opcode opcode(statement_->opcode);
    if (!translate_control(opcode) && !translate_access(builder_, opcode) &&
        !translate_collective(builder_, opcode))
      translate_computation(builder_, opcode);
    if (!opcode.modifiers.empty()) builder_.reject();
  }

  bool translate_control(Opcode& opcode) {
    const std::string_view name = opcode.name;
    const bool is_barrier = (name == "bar" || name == "barrier") && statement_->opcode != "bar.warp.sync";
    if (!is_barrier && name != "bra" && name != "brx" && name != "call" && name != "ret" && name != "exit" &&
        name != "trap")
      return false;
    builder_.count(control);
    opcode.take("uni");
    if (is_barrier)
      translate_barrier(opcode);
    else if (name == "bra")
      leave(End::jump, block_of(find_label(builder_.operand(0))));
    else if (name == "brx" && opcode.take("idx"))
      translate_jump_table();
    else if (name == "call")
      translate_call();
    else if (name == "ret")
      leave(End::jump, return_block_);
    else
      leave(name == "exit" ? End::exit : End::trap);
    return true;
  }

  void translate_barrier(Opcode& opcode) {
    opcode.ignore({"cta", "aligned"});
    if (!opcode.take("sync") || builder_.operand_count() != 1) builder_.reject();
    const std::uint32_t after = translation_.new_block();
    close(End::barrier, after, after);
  }

  void translate_jump_table() {
    std::uint32_t index = 0;
    for (const Operand& target : find_label(builder_.operand(1)).operands)
      branch_if(builder_.compute("setp.eq.u32", {builder_.source(0), builder_.constant(index++)}),
                block_of(find_label(target)));
    leave(End::trap);
  }

  void translate_call() {
    const std::size_t name_at = builder_.operand(0).name.empty() ? 1 : 0;
    const auto found = translation_.module.functions.find(builder_.operand(name_at).name);
    if (found == translation_.module.functions.end()) builder_.reject("a call of an unknown function");
    if (depth_ > 32) builder_.reject("recursion, which is not simulated");
    const Function& function = found->second;

    Call callee(translation_, function, translation_.new_block(), depth_ + 1);
    if (!function.results.empty()) pass(builder_.operand(0), function.results, callee);
    if (!function.parameters.empty()) pass(builder_.operand(name_at + 1), function.parameters, callee);
    callee.translate_body();
  }

  void pass(const Operand& arguments, const std::vector<std::string_view>& parameters, Call& callee) {
    if (arguments.parts.size() != parameters.size()) builder_.reject("a wrong number of arguments");
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      const std::optional<Location> location = builder_.variable(arguments.parts[i]);
      if (!location) builder_.reject("an argument that is not in parameter space");
      callee.builder_.bind(parameters[i], *location);
    }
  }

  Translation& translation_;
  const Function& function_;
  Builder builder_;
  std::uint32_t return_block_;
  int depth_;
  const Statement* statement_ = nullptr;
  std::unordered_map<const Statement*, std::uint32_t> label_blocks_;
};

}  // namespace

Program translate(const Module& module, const Function& entry, const VariableAddresses& variables) {
  Translation translation{module, variables};
  translation.program.name = entry.name;
  translation.program.most_threads = entry.most_threads;
  translation.current = translation.new_block();

  Call kernel(translation, entry, translation.new_block(), 0);
  kernel.declare_kernel_parameters();
  kernel.translate_body();
  order_blocks(translation.program);
  share_slots(translation.program);
  return std::move(translation.program);
}

}  // namespace twinleap::simulator
