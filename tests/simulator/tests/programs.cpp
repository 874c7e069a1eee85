// Small kernels with known answers: divergence, calls, each kind of memory, and lanes that cooperate.
#include <gtest/gtest.h>

#include <algorithm>

#include "simulator/tests/ptx_kernel.hpp"

namespace twinleap::test {
namespace {

TEST(KnownPrograms, DivergentLoopsCountCollatzSteps) {
  const PtxKernel kernel(R"(
      add.u32 %r0, %thread, 1;
    LOOP: setp.eq.u32 %p0, %r0, 1; @%p0 bra DONE;
      add.u64 %out, %out, 1; and.b32 %r1, %r0, 1; setp.eq.u32 %p1, %r1, 0; @%p1 bra EVEN;
      mad.lo.u32 %r0, %r0, 3, 1; bra LOOP;
    EVEN: shr.u32 %r0, %r0, 1; bra LOOP;
    DONE:)");
  const Words steps = kernel.run(50, 2);
  EXPECT_EQ(Words(steps.begin(), steps.begin() + 10),
            (Words{0, 1, 7, 2, 5, 8, 16, 3, 19, 6}));  // OEIS A006577
  EXPECT_EQ(steps[27 - 1], 111);
  EXPECT_EQ(steps[97 - 1], 118);
}

TEST(KnownPrograms, CallsHaveTheirOwnRegistersAndFrames) {
  const PtxKernel kernel(R"(
      { .param .b32 in; .param .b32 out; st.param.b32 [in], %thread; call.uni (out), square, (in); ld.param.b32 %r0, [out]; }
      { .param .b32 in; .param .b32 out; st.param.b32 [in], %r0; call.uni (out), square, (in); ld.param.b32 %r1, [out]; }
      add.u32 %r0, %r0, %r1; cvt.u64.u32 %out, %r0;)",
                         R"(.func (.param .b32 result) square(.param .b32 x) {
      .reg .b32 %r<2>; .reg .b64 %frame; .local .align 4 .b8 frame[4];
      ld.param.b32 %r0, [x]; st.local.b32 [frame], %r0; cvta.local.u64 %frame, frame; ld.b32 %r1, [%frame];
      mul.lo.u32 %r0, %r0, %r1; st.param.b32 [result], %r0; ret; })");
  EXPECT_EQ(kernel.run(40), tabulate(40, [](unsigned i) { return i * i + i * i * i * i; }));
}

TEST(KnownPrograms, ABarrierOrdersSharedMemoryAcrossWarps) {
  const PtxKernel kernel(R"(
      .shared .align 4 .b8 words[384];
      mov.u32 %r0, words; mad.lo.u32 %r1, %thread, 4, %r0; st.shared.u32 [%r1], %thread;
      bar.sync 0;
      mad.lo.s32 %r1, %thread, -4, %r0; ld.shared.u32 %r2, [%r1+380]; cvt.u64.u32 %out, %r2;)");
  EXPECT_EQ(kernel.run(96), tabulate(96, [](unsigned i) { return 95 - i; }));
}

TEST(KnownPrograms, ConstantTablesAndJumpTables) {
  const PtxKernel kernel(R"(
      targets: .branchtargets FIRST, SECOND;
      and.b32 %r0, %thread, 1; brx.idx %r0, targets;
    FIRST: ld.const.v2.u32 {%r1, %r2}, [primes+8]; mul.wide.u32 %out, %r1, %r2; bra DONE;
    SECOND: ld.const.u32 %out, [primes];
    DONE:)",
                         ".const .align 8 .u32 primes[4] = {2, 3, 5, 7};");
  EXPECT_EQ(kernel.run(4), (Words{35, 2, 35, 2}));
}

TEST(KnownPrograms, AtomicsHandOutEachNumberOnce) {
  Words tickets = PtxKernel("atom.global.add.u64 %out, [next], 1;", ".global .u64 next = 5;").run(40, 3);
  std::sort(tickets.begin(), tickets.end());
  EXPECT_EQ(tickets, tabulate(120, [](unsigned i) { return 5 + i; }));
}

TEST(KnownPrograms, ShufflesScanAndBroadcast) {
  std::string scan = "mov.u32 %r0, %thread;";
  for (const char* distance : {"1", "2", "4", "8", "16"})
    scan +=
        "shfl.sync.up.b32 %r1|%p0, %r0, " + std::string(distance) + ", 0, -1; @%p0 add.u32 %r0, %r0, %r1;";
  const auto shuffled = [](const std::string& ptx) {
    return PtxKernel(ptx + "cvt.u64.u32 %out, %r0;").run(32);
  };
  EXPECT_EQ(shuffled(scan), tabulate(32, [](unsigned i) { return i * (i + 1) / 2; }));
  EXPECT_EQ(shuffled("shfl.sync.idx.b32 %r0, %thread, 3, 0x181f, -1;"),
            tabulate(32, [](unsigned i) { return i / 8 * 8 + 3; }));
  EXPECT_EQ(shuffled("shfl.sync.down.b32 %r0, %thread, 30, 31, -1;"),
            tabulate(32, [](unsigned i) { return i < 2 ? i + 30 : i; }));
  EXPECT_EQ(shuffled("shfl.sync.bfly.b32 %r0, %thread, 5, 31, -1;"),
            tabulate(32, [](unsigned i) { return i ^ 5; }));
}

TEST(KnownPrograms, VotesSeeTheWholeWarp) {
  const std::string low = "setp.lt.u32 %p0, %thread, 3;";
  EXPECT_EQ(PtxKernel(low + "vote.sync.ballot.b32 %r0, %p0, -1; cvt.u64.u32 %out, %r0;").run(32),
            Words(32, 7));
  EXPECT_EQ(PtxKernel(low + "vote.sync.any.pred %p1, %p0, -1; selp.b64 %out, 1, 0, %p1;").run(32),
            Words(32, 1));
  EXPECT_EQ(PtxKernel(low + "vote.sync.all.pred %p1, %p0, -1; selp.b64 %out, 1, 0, %p1;").run(32),
            Words(32, 0));
}

}  // namespace
}  // namespace twinleap::test
