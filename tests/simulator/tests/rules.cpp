// What the simulator refuses, holds back and counts.
#include <gtest/gtest.h>

#include "simulator/counts.hpp"
#include "simulator/tests/ptx_kernel.hpp"
#include "simulator/violation.hpp"
#include "support/setting.hpp"

namespace twinleap::test {
namespace {

const testing::ExitedWithCode violated(simulator::violation_exit_status);

TEST(Limits, ConstantMemoryHolds64Kilobytes) {
  EXPECT_EQ(PtxKernel("mov.b64 %out, 7;", ".const .b8 table[65536];").run(1), Words{7});
  EXPECT_THROW(PtxKernel("", ".const .b8 table[65536]; .const .b8 more[1];"), Error);
}

TEST(Limits, OneThreadsStackIsReservedForAll) {
  const auto with_stack = [](int bytes) {
    return PtxKernel(".local .align 4 .b8 stack[" + std::to_string(bytes) + "]; st.local.b32 [stack], %r0;");
  };
  const std::size_t free = gpu::free_memory();
  with_stack(1024 + 100).run(1);
  EXPECT_EQ(free - gpu::free_memory(), 100 * 2048);
  EXPECT_THROW(with_stack((512 << 10) + 4).run(1), Error);
  {
    const Setting memory("TWINLEAP_SIMULATED_MEMORY", "1000000");
    EXPECT_THROW(with_stack(2048).run(1), gpu::OutOfMemory);
  }
  gpu::check(cudaDeviceSetLimit(cudaLimitStackSize, 1024), "shrinking the stacks");
  EXPECT_EQ(gpu::free_memory(), free);
}

TEST(Strictness, FaultyKernelsEndTheProcess) {
  const std::pair<const char*, const char*> faults[]{
      {"frobnicate.b32 %r0, %r1;", "unknown instruction in 'frobnicate.b32'"},
      {"add.odd.f32 %r0, %r1, %r2;", "unknown instruction"},
      {"ld.global.odd.u32 %r0, [%own];", "unknown instruction"},
      {"add.u32 %r0, %r1;", "wrong number of operands"},
      {"mov.u32 %r0, %r77;", "unknown name '%r77'"},
      {"st.global.u64 [%own+8], %out;", "out of bounds.*thread 63"},
      {"st.global.u64 [%own+-8], %out;", "out of bounds.*thread 0"},
      {"st.global.u64 [%out], %out;", "out of bounds"},
      {".local .b32 word; st.local.b32 [word+4], %r0;", "out of bounds"},
      {".shared .b32 word; st.shared.b32 [word+4], %r0;", "out of bounds"},
      {"st.global.u64 [%array+4], %out;", "misaligned"},
      {"st.global.v2.u64 [%array+8], {%out, %out};", "misaligned"},
      {"ld.global.u64 %out, [%own];", "never written"},
      {"st.global.u32 [%own], %r0; ld.global.u64 %out, [%own];", "never written"},
      {".local .b32 word; ld.local.b32 %r0, [word];", "never written"},
      {".shared .b32 word; ld.shared.b32 %r0, [word];", "never written"},
      {".local .b32 word; cvta.local.u64 %d0, word; st.global.b32 [%d0], %r0;", "wrong state space"},
      {"setp.ne.u32 %p0, %thread, 40; @%p0 bar.sync 0;", "barrier that not all threads reach"},
      {"setp.lt.u32 %p0, %thread, 32; @%p0 bar.sync 0; @!%p0 bar.sync 0;",
       "barrier that not all threads reach"},
      {"setp.ne.u32 %p0, %thread, 3; @%p0 shfl.sync.idx.b32 %r0, %r0, 0, 31, -1;", "not all lanes"},
      {"trap;", "a trap"}};
  for (const auto& fault : faults)
    EXPECT_EXIT(PtxKernel(fault.first).run(64), violated, fault.second) << fault.first;
}

class Runtime : public testing::Test {
 protected:
  PtxKernel write_seven{"mov.b64 %out, 7;"}, add_one{"ld.global.u64 %out, [%own]; add.u64 %out, %out, 1;"};
  gpu::Stream first = gpu::make_stream(), second = gpu::make_stream();
  gpu::PinnedArray<std::uint64_t> host = gpu::pinned_array<std::uint64_t>(1);
  gpu::DeviceArray<std::uint64_t> word = gpu::device_array<std::uint64_t>(1);

  std::uint64_t fetch(const std::uint64_t* from, const gpu::Stream& stream) {
    gpu::copy(host.get(), from, 1, stream.get());
    gpu::wait_for(stream.get());
    return *host;
  }
};

TEST_F(Runtime, WorkIsHeldUntilItIsWaitedFor) {
  write_seven.launch(word.get(), 1, first.get());
  gpu::copy(host.get(), word.get(), 1, first.get());
  gpu::wait_for(second.get());
  EXPECT_NE(*host, 7);
  gpu::wait_for(first.get());
  EXPECT_EQ(*host, 7);
}

TEST_F(Runtime, OnlyAnEventOrdersTwoStreams) {
  write_seven.launch(word.get(), 1, first.get());
  const gpu::Event written = gpu::make_event();
  ASSERT_EQ(cudaEventRecord(written.get(), first.get()), cudaSuccess);
  add_one.launch(word.get(), 1, first.get());
  EXPECT_EXIT(fetch(word.get(), second), violated, "never written");
  ASSERT_EQ(cudaStreamWaitEvent(second.get(), written.get()), cudaSuccess);
  EXPECT_EQ(fetch(word.get(), second), 7);
  EXPECT_EQ(fetch(word.get(), first), 8);
}

TEST_F(Runtime, FreedMemoryAndOverlongCopiesAreCaught) {
  const std::uint64_t* stale = word.get();
  EXPECT_EXIT(fetch(stale + 1, first), violated, "out of bounds");
  word.reset();
  EXPECT_EXIT(fetch(stale, first), violated, "out of bounds");
}

TEST_F(Runtime, DevicesKeepToThemselves) {
  gpu::use_device(1);
  EXPECT_EXIT(write_seven.launch(word.get(), 1, first.get()), violated, "another device's stream");
  const gpu::Stream other = gpu::make_stream();
  EXPECT_EXIT(write_seven.launch(word.get(), 1, other.get()), violated, "loaded on another device");
  const PtxKernel loaded_here("mov.b64 %out, 7;");
  EXPECT_EXIT((loaded_here.launch(word.get(), 1, other.get()), gpu::wait_for(other.get())), violated,
              "another device's memory");
  gpu::use_device(0);
}

simulator::Counts counts_of(const std::string& body) {
  simulator::take_counts("test");
  PtxKernel(body).run(32);
  return simulator::take_counts("test");
}

TEST(Counting, InstructionsByKind) {
  const simulator::Counts counts = counts_of(R"(
      mov.u32 %r0, 10;
    LOOP: fma.rn.f64 %out, %out, %out, %out; div.rn.f64 %d0, %out, %out; cvt.rn.f32.f64 %r1, %d0;
      add.rz.f32 %r1, %r1, %r1; mul.rn.f32 %r1, %r1, %r1;
      sub.u32 %r0, %r0, 1; setp.ne.u32 %p0, %r0, 0; @%p0 bra LOOP;)");
  EXPECT_EQ(counts.issued[simulator::double_arithmetic], 10);
  EXPECT_EQ(counts.issued[simulator::double_division], 10);
  EXPECT_EQ(counts.issued[simulator::double_other], 10);
  EXPECT_EQ(counts.issued[simulator::float_arithmetic], 20);
  EXPECT_EQ(counts.instructions() - counts_of("").instructions(), 81);
  EXPECT_EQ(counts.active_share(), 1);
}

TEST(Counting, TransactionsAreSectorsOf32Bytes) {
  EXPECT_EQ(counts_of("").global_sectors, 8);
  EXPECT_EQ(counts_of("st.global.u64 [%array], %out;").global_sectors, 8 + 1);
}

TEST(Counting, LanesMeetAgainWithinALoopWhateverTheOrderOfTheText) {
  // In round k of 32, lane k alone takes a detour that lies after the loop and may leave it.
  const simulator::Counts counts = counts_of(R"(
      mov.u32 %r0, 0;
    LOOP: setp.eq.u32 %p0, %r0, %thread; @%p0 bra DETOUR;
    JOIN: add.rn.f64 %out, %out, %out; add.u32 %r0, %r0, 1; setp.lt.u32 %p0, %r0, 32; @%p0 bra LOOP;
      bra DONE;
    DETOUR: setp.lt.u32 %p1, %thread, 99; @%p1 bra JOIN;
    DONE:)");
  EXPECT_EQ(counts.issued[simulator::double_arithmetic], 32);
  EXPECT_EQ(32 * counts.instructions() - counts.active_lanes, 32 * 2 * 31);
}

}  // namespace
}  // namespace twinleap::test
