#include <gmock/gmock.h>

#include "formula/sheet.hpp"
#include "twinleap/error.hpp"

namespace twinleap::testing_formulas {
namespace {

TEST(Delay, IsToldFromAProductWithoutItsSign) {
  const auto reading = [](const std::string& rate) {
    return [=] {
      model_of(R"("system": {"time": "s", "equations": {"y": ")" + rate +
               R"("}, "define": {"f": "y^2"}}, "parameters": {"k": 2}, "initial": {"y": 1})");
    };
  };
  const auto says = [](const char* words) {
    return testing::ThrowsMessage<InputError>(testing::HasSubstr(words));
  };
  for (const char* rate : {"-y(s - 8)", "y(s)", "f((k + 1)*s/4)"})
    EXPECT_THAT(reading(rate), says("delays are not supported")) << rate;
  for (const char* rate : {"y(1 - y) + s", "k(s - 8)", "s(1 - s)"})
    EXPECT_THAT(reading(rate), says("is not a function")) << rate;
}

}  // namespace
}  // namespace twinleap::testing_formulas
