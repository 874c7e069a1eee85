#include "kernel/instruction_count.hpp"

#include <atomic>
#include <csignal>

namespace twinleap::bench {

#if defined(__x86_64__) && defined(__AVX__) && defined(__linux__)
namespace {

std::atomic<std::uint64_t> counted;
std::atomic<bool> tracing;

/// By the VEX and EVEX encodings of Intel's manual, volume 2.
bool is_vector_arithmetic(const unsigned char* code) {
  int map = 1, prefix = 0, opcode = 0;
  switch (code[0]) {
    case 0xc5: prefix = code[1] & 3, opcode = code[2]; break;
    case 0xc4: map = code[1] & 31, prefix = code[2] & 3, opcode = code[3]; break;
    case 0x62: map = code[1] & 7, prefix = code[2] & 3, opcode = code[4]; break;
    default: return false;
  }
  if (map == 1) {
    const bool is_packed = prefix < 2;
    const bool root_to_maximum = opcode >= 0x51 && opcode <= 0x5f, comparison = opcode == 0xc2;
    return is_packed && (root_to_maximum || comparison);
  }
  const bool fused = opcode >= 0x96 && opcode <= 0xbf && (opcode & 15) >= 8 && opcode % 2 == 0;
  const bool estimate = opcode == 0x4c || opcode == 0x4e;
  return map == 2 && (fused || estimate);
}

void on_trap(int /*signal*/, siginfo_t* /*info*/, void* context) {
  constexpr greg_t trap_flag = 0x100;
  auto& registers = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
  registers[REG_EFL] = tracing ? registers[REG_EFL] | trap_flag : registers[REG_EFL] & ~trap_flag;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the register holds an address.
  if (tracing) counted += is_vector_arithmetic(reinterpret_cast<const unsigned char*>(registers[REG_RIP]));
}

}  // namespace

std::optional<std::uint64_t> count_vector_instructions(const std::function<void()>& work) {
  struct sigaction action {};
  struct sigaction earlier {};
  action.sa_sigaction = on_trap;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGTRAP, &action, &earlier);
  counted = 0;
  tracing = true;
  std::raise(SIGTRAP);
  work();
  tracing = false;
  sigaction(SIGTRAP, &earlier, nullptr);
  return counted;
}
#else
std::optional<std::uint64_t> count_vector_instructions(const std::function<void()>& /*work*/) { return {}; }
#endif

}  // namespace twinleap::bench
