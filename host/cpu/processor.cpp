#include "cpu/processor.hpp"

#include "text/format.hpp"

#if defined(__x86_64__)
#include <cpuid.h>
#else
#include <sys/auxv.h>
#endif

namespace twinleap {

#if defined(__x86_64__)

std::string processor_identity() {
  struct Registers {
    unsigned a = 0, b = 0, c = 0, d = 0;
  };
  const auto ask = [](unsigned leaf, unsigned subleaf) {
    Registers answer;
    __get_cpuid_count(leaf, subleaf, &answer.a, &answer.b, &answer.c, &answer.d);
    return answer;
  };
  // Left out: the stepping, and the registers that change with the core or the microcode.
  const Registers basic = ask(1, 0), extended = ask(7, 0);
  return fmt::format("x86-64 {:x} {:x} {:x} {:x} {:x} {:x} {:x}", basic.a >> 4, basic.c, basic.d, extended.b,
                     extended.c, ask(7, 1).a, ask(0x80000001, 0).c);
}

#else

std::string processor_identity() {
  return fmt::format("hwcap {:x} {:x}", ::getauxval(AT_HWCAP), ::getauxval(AT_HWCAP2));
}

#endif

}  // namespace twinleap
