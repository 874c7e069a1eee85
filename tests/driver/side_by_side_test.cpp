#include "support/side_by_side.hpp"

#include <gmock/gmock.h>

#include <latch>
#include <thread>

#include "support/notices.hpp"

namespace twinleap::test {
namespace {

[[noreturn]] void work_until_cancelled() {
  for (;; std::this_thread::yield()) throw_if_cancelled();
}

TEST(SideBySide, BothRunAtOnceAndTheirWarningsArriveOnce) {
  const Options options;
  const Notices notices(options);
  std::latch both(2);
  const auto task = [&](const char* name) {
    return [&, name] {
      both.arrive_and_wait();
      warn_once("shared");
      warn_once(name);
    };
  };
  run_side_by_side(task("own"), task("other"));
  EXPECT_THAT(notices.warnings(), testing::ElementsAre("shared", "own", "other"));
}

TEST(SideBySide, TheOthersFailureArrives) {
  EXPECT_THROW(run_side_by_side([] {}, [] { throw InputError("no"); }), InputError);
}

TEST(SideBySide, TheOtherEndsWhenTheCallerIsCancelledOrFails) {
  Options options;
  options.cancelled = [] { return true; };
  const Notices notices(options);
  EXPECT_THROW(run_side_by_side([] {}, work_until_cancelled), Cancelled);
  EXPECT_THROW(run_side_by_side([] { throw InputError("no"); }, work_until_cancelled), InputError);
}

}  // namespace
}  // namespace twinleap::test
