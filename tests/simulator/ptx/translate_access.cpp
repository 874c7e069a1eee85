// Translates the instructions that touch memory or other lanes.
#include "simulator/ptx/builder.hpp"
#include "simulator/ptx/opcode.hpp"

namespace twinleap::simulator {
namespace {

bool has_window(Space space) {
  return space == Space::shared || space == Space::local || space == Space::parameter;
}

Slot generic_address(Builder& builder, Space space, Slot address) {
  if (!has_window(space)) return builder.compute("mov.b64", {address});
  return builder.compute("_pack.b32", {address, builder.constant(window_of(space) >> 32)});
}

/// Accesses happen one at a time and at once, so caches, scopes and orderings change nothing.
void ignore_consistency(Opcode& opcode) {
  opcode.ignore({"weak", "volatile", "relaxed", "acquire", "release", "acq_rel", "sc", "cta", "gl", "gpu",
                 "sys", "nc", "ca", "cg", "cs", "lu", "cv", "wb", "wt"});
}

Kind access_kind(Space written, Space actual) {
  if (written == Space::parameter && actual == Space::local)
    return move;  // a GPU passes arguments in registers
  if (actual == Space::shared) return shared_access;
  if (actual == Space::local) return local_access;
  return actual == Space::constant || actual == Space::parameter ? constant_access : global_access;
}

/// An instruction with its space and its address, which is in a slot that no result can overwrite.
Instruction begin_access(Builder& builder, Opcode& opcode, const Operand& address) {
  if (opcode.types.size() != 1) builder.reject();
  ignore_consistency(opcode);
  const Space written = opcode.take_space();
  Instruction access{.space = written};
  const std::optional<Location> variable = builder.variable(address);
  if (variable && (written == Space::parameter || written == Space::generic))
    access.space = variable->space;
  else if (written == Space::parameter && !builder.in_entry())
    access.space = Space::local;
  builder.count(access_kind(written, access.space));
  access.sources[0] = variable
                          ? builder.constant((has_window(variable->space) ? window_of(variable->space) : 0) +
                                             variable->address + address.number)
                          : generic_address(builder, access.space, builder.source(address));
  access.vector_bytes = type_bytes(opcode.types[0]);
  return access;
}

void translate_transfer(Builder& builder, Opcode& opcode, bool loads) {
  Instruction access = begin_access(builder, opcode, builder.operand(loads ? 1 : 0));
  const Operand& data = builder.operand(loads ? 0 : 1);
  const std::span<const Operand> elements = data.parts.empty() ? std::span(&data, 1) : std::span(data.parts);
  if (!data.parts.empty() && !opcode.take("v" + std::to_string(elements.size()))) builder.reject();
  const std::string_view type = opcode.types[0];
  access.run = loads ? load_handler(type) : store_handler(type);
  access.vector_bytes *= elements.size();
  for (const Operand& element : elements) {
    if (access.vector_bytes == 0)
      access.sources[0] = builder.compute("add.u64", {access.sources[0], builder.constant(type_bytes(type))});
    if (loads)
      access.result = builder.destination(element);
    else
      access.sources[1] = builder.source(element);
    builder.emit(access);
    access.vector_bytes = 0;
  }
}

void translate_atomic(Builder& builder, Opcode& opcode, bool returns) {
  const std::size_t address_at = returns ? 1 : 0;
  Instruction update = begin_access(builder, opcode, builder.operand(address_at));
  const std::optional<std::uint8_t> operation = opcode.take_one_of(atomic_names);
  if (!operation || update.vector_bytes < 4) builder.reject();
  update.run = atomic_handler(opcode.types[0]);
  update.detail = *operation;
  update.sources[1] = builder.source(address_at + 1);
  if (atomic_names[*operation] == "cas") update.sources[2] = builder.source(address_at + 2);
  if (returns) update.result = builder.destination(0);
  builder.emit(update);
}

void translate_address_conversion(Builder& builder, Opcode& opcode) {
  builder.count(move);
  const bool to_space = opcode.take("to");
  const Space space = opcode.take_space();
  const Slot address = builder.source(1);
  if (to_space)
    builder.emit(has_window(space) ? "_extend.u32" : "mov.b64", builder.destination(0), {address});
  else
    builder.emit("mov.b64", builder.destination(0), {generic_address(builder, space, address)});
}

/// The member mask, which is the last operand.
Slot converged_members(Builder& builder, Opcode& opcode) {
  if (!opcode.take("sync")) builder.reject();
  const Slot members = builder.source(builder.operand_count() - 1);
  builder.emit({.run = require_convergence, .sources = {members}});
  return members;
}

Slot lanes_holding(Builder& builder, Slot predicate) {
  const Slot lanes = builder.temporary();
  builder.emit({ballot, lanes, {predicate}});
  return lanes;
}

void translate_shuffle(Builder& builder, Opcode& opcode) {
  converged_members(builder, opcode);
  constexpr std::array<std::string_view, 4> modes{"up", "down", "bfly", "idx"};
  const std::optional<std::uint8_t> mode = opcode.take_one_of(modes);
  if (!mode) builder.reject();
  const Slot lane = builder.compute("_" + std::string(modes[*mode]) + ".b32",
                                    {lane_slot, builder.source(2), builder.source(3)});
  const Operand& result = builder.operand(0);
  builder.emit({read_lane,
                builder.destination(result.parts.empty() ? result : result.parts[0]),
                {builder.source(1), lane}});
  if (!result.parts.empty())
    builder.emit("setp.ge.s32", builder.destination(result.parts[1]), {lane, zero_slot});
}

void translate_vote(Builder& builder, Opcode& opcode) {
  const Slot members = converged_members(builder, opcode);
  const bool all = opcode.take("all");
  const Slot asked = all ? builder.compute("not.pred", {builder.source(1)}) : builder.source(1);
  const Slot lanes = builder.compute("and.b32", {lanes_holding(builder, asked), members});
  if (opcode.take("ballot"))
    builder.emit("mov.b32", builder.destination(0), {lanes});
  else if (all || opcode.take("any"))
    builder.emit(all ? "setp.eq.u32" : "setp.ne.u32", builder.destination(0), {lanes, zero_slot});
}

}  // namespace

bool translate_access(Builder& builder, Opcode& opcode) {
  const std::string_view name = opcode.name;
  if (name == "ld" || name == "ldu" || name == "st") {
    translate_transfer(builder, opcode, name != "st");
  } else if (name == "atom" || name == "red") {
    translate_atomic(builder, opcode, name == "atom");
  } else if (name == "cvta") {
    translate_address_conversion(builder, opcode);
  } else if (name == "membar" || name == "fence" || name == "nanosleep") {
    builder.count(control);
    ignore_consistency(opcode);
  } else {
    return false;
  }
  return true;
}

bool translate_collective(Builder& builder, Opcode& opcode) {
  if (opcode.name == "shfl")
    translate_shuffle(builder, opcode);
  else if (opcode.name == "vote")
    translate_vote(builder, opcode);
  else if (opcode.name == "bar" && opcode.take("warp"))
    converged_members(builder, opcode);
  else if (opcode.name == "activemask")
    builder.emit({ballot, builder.destination(0), {builder.constant(1)}});
  else
    return false;
  builder.count(control);
  return true;
}

}  // namespace twinleap::simulator
