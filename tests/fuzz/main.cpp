// libFuzzer's entry point. TWINLEAP_FUZZ_TARGET names the parser.
#include <cstdint>
#include <cstdlib>

#include "fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("TWINLEAP_FUZZ_TARGET");
  static const auto target = twinleap::test::fuzz_targets().at(name != nullptr ? name : "job");
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
