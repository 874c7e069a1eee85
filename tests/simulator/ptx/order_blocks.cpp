// A weak topological order (Bourdoncle 1993): every block follows those that lead to it, and a loop's blocks
// stay together. Each loop ends in one added latch, where its lanes meet before they go round again.
#include <algorithm>

#include "simulator/machine/program.hpp"

namespace twinleap::simulator {
namespace {

using BlockList = std::vector<std::uint32_t>;

std::vector<std::uint32_t*> exits_of(BasicBlock& block) {
  if (block.end == BasicBlock::End::branch) return {&block.taken, &block.next};
  if (block.end == BasicBlock::End::jump || block.end == BasicBlock::End::barrier) return {&block.next};
  return {};
}

/// Tarjan's strongly connected components among some blocks.
class Components {
 public:
  Components(std::vector<BasicBlock>& blocks, const BlockList& among) : blocks_(blocks) {
    for (const std::uint32_t block : among) depth_[block] = unvisited;
    visit(among[0]);
    std::reverse(found.begin(), found.end());
  }

  std::vector<BlockList> found;  ///< In topological order, each beginning with the block that was entered.

 private:
  static constexpr std::size_t unvisited = -1;

  /// The lowest place on the stack that the block reaches.
  std::size_t visit(std::uint32_t block) {
    const std::size_t depth = depth_[block] = stack_.size();
    stack_.push_back(block);
    std::size_t lowest = depth;
    for (const std::uint32_t* exit : exits_of(blocks_[block])) {
      const auto open = depth_.find(*exit);
      if (open != depth_.end())
        lowest = std::min(lowest, open->second == unvisited ? visit(*exit) : open->second);
    }
    if (lowest == depth) {
      for (const std::uint32_t member : found.emplace_back(stack_.begin() + depth, stack_.end()))
        depth_.erase(member);
      stack_.resize(depth);
    }
    return lowest;
  }

  std::vector<BasicBlock>& blocks_;
  std::unordered_map<std::uint32_t, std::size_t> depth_;
  BlockList stack_;
};

void place_blocks(std::vector<BasicBlock>& blocks, const BlockList& among, BlockList& order) {
  const Components components(blocks, among);
  for (const BlockList& component : components.found) {
    const std::uint32_t head = component[0], latch = blocks.size();
    bool loops = false;
    for (const std::uint32_t block : component) {
      for (std::uint32_t* exit : exits_of(blocks[block])) {
        if (*exit != head) continue;
        *exit = latch;
        loops = true;
      }
    }
    if (loops) {
      blocks.push_back({.end = BasicBlock::End::jump, .next = head});
      place_blocks(blocks, component, order);
    }
    order.push_back(loops ? latch : head);
  }
}

}  // namespace

void order_blocks(Program& program) {
  BlockList all(program.blocks.size()), order;
  std::iota(all.begin(), all.end(), 0);
  place_blocks(program.blocks, all, order);

  BlockList place(program.blocks.size());
  std::vector<BasicBlock> ordered;
  for (const std::uint32_t block : order) {
    place[block] = ordered.size();
    ordered.push_back(std::move(program.blocks[block]));
  }
  for (BasicBlock& block : ordered)
    for (std::uint32_t* exit : exits_of(block)) *exit = place[*exit];
  program.blocks = std::move(ordered);
}

}  // namespace twinleap::simulator
