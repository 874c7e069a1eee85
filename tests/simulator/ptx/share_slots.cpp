#include "simulator/machine/program.hpp"

namespace twinleap::simulator {
namespace {

/// Calls visit(slot, is_written) on each mention of a slot, in the order in which they happen.
template <class Visit>
void visit_slots(BasicBlock& block, Visit visit) {
  for (Instruction& instruction : block.instructions) {
    for (Slot& source : instruction.sources) visit(source, false);
    visit(instruction.result, true);
  }
  visit(block.condition, false);
}

struct Lifetime {
  static constexpr Slot unplaced = -1;
  const BasicBlock* home = nullptr;
  bool temporary = false;  ///< It is written before it is read, and all in its home.
  std::size_t mentions = 0;
  Slot place = unplaced;
};

std::vector<Lifetime> find_lifetimes(Program& program) {
  std::vector<Lifetime> lifetimes(program.slot_count);
  for (BasicBlock& block : program.blocks) {
    visit_slots(block, [&](Slot slot, bool written) {
      Lifetime& lifetime = lifetimes[slot];
      if (lifetime.home == nullptr) lifetime = {&block, written && slot >= fixed_slots};
      if (lifetime.home != &block) lifetime.temporary = false;
      ++lifetime.mentions;
    });
  }
  return lifetimes;
}

}  // namespace

void share_slots(Program& program) {
  std::vector<Lifetime> lifetimes = find_lifetimes(program);
  for (Slot slot = 0; slot < fixed_slots; ++slot) lifetimes[slot].place = slot;
  program.slot_count = fixed_slots;
  for (auto& [value, slot] : program.constants) slot = lifetimes[slot].place = program.slot_count++;

  std::vector<Slot> spare;
  for (BasicBlock& block : program.blocks) {
    visit_slots(block, [&](Slot& slot, bool /*written*/) {
      Lifetime& lifetime = lifetimes[slot];
      if (lifetime.place == Lifetime::unplaced) {
        if (!lifetime.temporary || spare.empty()) spare.push_back(program.slot_count++);
        lifetime.place = spare.back();
        spare.pop_back();
      }
      slot = lifetime.place;
      if (--lifetime.mentions == 0 && lifetime.temporary) spare.push_back(slot);
    });
  }
}

}  // namespace twinleap::simulator
