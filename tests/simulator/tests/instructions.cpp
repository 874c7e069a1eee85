// Single instructions at their edges, with answers worked out from the PTX ISA.
#include <gtest/gtest.h>

#include "simulator/tests/ptx_kernel.hpp"

namespace twinleap::test {
namespace {

struct Answer {
  const char* ptx;
  std::uint64_t bits;
};

/// One lane, part of a warp and a whole warp take different loops.
void expect_answers(std::initializer_list<Answer> answers, const std::string& epilogue) {
  for (const Answer& answer : answers) {
    const PtxKernel kernel(answer.ptx + epilogue);
    for (const unsigned threads : {1, 20, 32})
      EXPECT_EQ(kernel.run(threads), Words(threads, answer.bits)) << answer.ptx;
  }
}

const std::string from_r0 = "cvt.u64.u32 %out, %r0;", from_p0 = "selp.b64 %out, 1, 0, %p0;";

TEST(KnownAnswers, Integers32) {
  expect_answers({{"add.s32 %r0, -1, 2;", 1},
                  {"mul.hi.s32 %r0, -2, 3;", 0xffffffff},
                  {"mul.hi.u32 %r0, -2, 3;", 2},
                  {"div.s32 %r0, -7, 2;", 0xfffffffd},
                  {"rem.s32 %r0, -7, 2;", 0xffffffff},
                  {"min.s32 %r0, -1, 1;", 0xffffffff},
                  {"min.u32 %r0, -1, 1;", 1},
                  {"abs.s32 %r0, -5;", 5},
                  {"shl.b32 %r0, 1, 32;", 0},
                  {"shr.s32 %r0, -8, 99;", 0xffffffff},
                  {"sub.u32 %r1, 0, 8; shr.u32 %r0, %r1, 28;", 15},
                  {"shf.l.wrap.b32 %r0, 0x80000000, 1, 33;", 3},
                  {"shf.r.clamp.b32 %r0, 5, 7, 40;", 7},
                  {"bfe.s32 %r0, 0xf0, 4, 4;", 0xffffffff},
                  {"bfe.u32 %r0, 0xabcd, 4, 8;", 0xbc},
                  {"bfi.b32 %r0, 0xff, 0x1000, 4, 4;", 0x10f0},
                  {"prmt.b32 %r0, 0x33221180, 0x77665544, 0x8741;", 0xff774411},
                  {"lop3.b32 %r0, 0xf0, 0xcc, 0xaa, 0x96;", 0x96},
                  {"brev.b32 %r0, 6;", 0x60000000},
                  {"clz.b64 %r0, 1;", 63},
                  {"popc.b32 %r0, -1;", 32},
                  {"bfind.u32 %r0, 0;", 0xffffffff},
                  {"mov.b16 %h0, 0x80; cvt.s32.s8 %r0, %h0;", 0xffffff80},
                  {"mov.b32 %r1, 0x12345678; mov.b32 {%h0, %h1}, %r1; mov.b32 %r0, {%h1, %h0};", 0x56781234},
                  {"add.cc.u32 %r1, -1, 1; addc.u32 %r0, 5, 0;", 6},
                  {"sub.cc.u32 %r1, 0, 1; subc.cc.u32 %r1, 0, 0; subc.u32 %r0, 5, 0;", 4},
                  {"mad.lo.cc.u32 %r1, -1, 2, 2; madc.hi.u32 %r0, -1, 2, 10;", 12}},
                 from_r0);
}

TEST(KnownAnswers, Integers64) {
  expect_answers({{"mul.wide.s32 %out, -2, 3;", 0xfffffffffffffffa},
                  {"mul.wide.u32 %out, -1, -1;", 0xfffffffe00000001},
                  {"mul.hi.u64 %out, -1, -1;", 0xfffffffffffffffe},
                  {"div.u64 %out, -1, 3;", 0x5555555555555555},
                  {"rem.u64 %out, 10000000000000000007, 1000;", 7},
                  {"mov.b32 %r0, -3; cvt.s64.s32 %out, %r0;", 0xfffffffffffffffd},
                  {"mov.b32 %r0, -1; mov.b32 %r1, 2; mov.b64 %out, {%r0, %r1};", 0x2ffffffff}},
                 "");
}

TEST(KnownAnswers, Floats) {
  expect_answers({{"add.rn.f32 %r0, 0f3F800000, 0f33C00000;", 0x3f800001},  // 1 + 0.75 ulp
                  {"add.rz.f32 %r0, 0f3F800000, 0f33C00000;", 0x3f800000},
                  {"fma.rm.f32 %r0, 0fBF800000, 0f3F800000, 0f80000001;", 0xbf800001},
                  {"add.rp.f32 %r1, 0f3F800000, 0f00800000; add.rn.f32 %r0, %r1, 0f00800000;", 0x3f800001},
                  {"mul.rn.f32 %r0, 0f00800000, 0f3F000000;", 0x00400000},
                  {"mul.rn.ftz.f32 %r0, 0f80800000, 0f3F000000;", 0x80000000},
                  {"min.f32 %r0, 0f7FC00000, 0f40000000;", 0x40000000},
                  {"max.f32 %r0, 0f40000000, 0f7FC00000;", 0x40000000},
                  {"min.f32 %r0, 0f00000000, 0f80000000;", 0x80000000},
                  {"copysign.f32 %r0, 0fBF800000, 0f40000000;", 0xc0000000},
                  {"cvt.sat.f32.f32 %r0, 0f7FC00000;", 0},
                  {"cvt.rni.s32.f32 %r0, 0f40200000;", 2},  // 2.5
                  {"cvt.rzi.s32.f32 %r0, 0f7F800000;", 0x7fffffff},
                  {"cvt.rmi.s32.f64 %r0, 0dBFE0000000000000;", 0xffffffff},
                  {"cvt.rn.f32.f64 %r0, 0d3FB999999999999A;", 0x3dcccccd},  // 0.1
                  {"cvt.rz.f32.f64 %r0, 0d3FB999999999999A;", 0x3dcccccc}},
                 from_r0);
}

TEST(KnownAnswers, Doubles) {
  expect_answers(
      {// (1 + u)(1 - u) - 1 is -u^2 only with a single rounding.
       {"fma.rn.f64 %out, 0d3FF0000000000001, 0d3FEFFFFFFFFFFFFE, 0dBFF0000000000000;", 0xb970000000000000},
       {"rcp.rn.f64 %out, 0d4008000000000000;", 0x3fd5555555555555},
       {"sqrt.rn.f64 %out, 0d4000000000000000;", 0x3ff6a09e667f3bcd},
       {"rcp.approx.ftz.f64 %out, 0d4008000000000000; and.b64 %out, %out, 0xffffff00ffffffff;",
        0x3fd5550000000000},
       {"mov.b64 %d0, -1; cvt.rn.f64.u64 %out, %d0;", 0x43f0000000000000},
       {"mov.b32 %r0, -1; cvt.rn.f64.s32 %out, %r0;", 0xbff0000000000000}},
      "");
}

TEST(KnownAnswers, Comparisons) {
  expect_answers({{"setp.lt.s32 %p0, -1, 0;", 1},
                  {"setp.lo.u32 %p0, -1, 0;", 0},
                  {"setp.ne.f32 %p0, 0f7FC00000, 0f00000000;", 0},
                  {"setp.neu.f32 %p0, 0f7FC00000, 0f00000000;", 1},
                  {"setp.geu.f64 %p0, 0d7FF8000000000000, 0d0000000000000000;", 1},
                  {"setp.eq.s32 %p1, 0, 1; setp.eq.and.s32 %p2|%p0, 1, 2, !%p1;", 1}},
                 from_p0);
}

}  // namespace
}  // namespace twinleap::test
