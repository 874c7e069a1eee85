#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cuda/driver.hpp"
#include "cuda/runtime.hpp"

namespace twinleap::test {

using Words = std::vector<std::uint64_t>;

/// A kernel named `test` around some PTX. That finds the thread's number in %thread, an array of words in
/// %array and the thread's own in %own. What it leaves in %out goes there.
class PtxKernel {
 public:
  explicit PtxKernel(const std::string& body, const std::string& before = "") {
    text_ = ".version 8.0\n.target sm_75\n.address_size 64\n" + before + R"(
      .visible .entry test(.param .u64 array) {
        .reg .pred %p<4>; .reg .b16 %h<2>; .reg .b32 %r<6>, %thread; .reg .b64 %d<4>, %array, %own, %out;
        mov.u32 %r0, %ctaid.x; mov.u32 %r1, %ntid.x; mov.u32 %r2, %tid.x; mad.lo.u32 %thread, %r0, %r1, %r2;
        ld.param.u64 %array, [array]; mad.wide.u32 %own, %thread, 8, %array; mov.b64 %out, 0;
      )" + body +
            "\nst.global.u64 [%own], %out; ret; }";
    int device = 0;
    gpu::check(cudaGetDevice(&device), "loading");
    gpu::use_device(device);
    library_ = gpu::load_module(text_, "loading");
    gpu::check(gpu::driver().get_function(&kernel_, library_.get(), "test"), "loading");
  }

  void launch(std::uint64_t* array, unsigned threads, cudaStream_t stream, unsigned blocks = 1) const {
    void* arguments[]{static_cast<void*>(&array)};
    gpu::check(gpu::driver().launch(kernel_, blocks, 1, 1, threads, 1, 1, 0, stream, arguments, nullptr),
               "launching");
  }

  Words run(unsigned threads, unsigned blocks = 1) const {
    Words words(threads * blocks);
    const gpu::Stream stream = gpu::make_stream();
    const auto array = gpu::device_array<std::uint64_t>(words.size());
    launch(array.get(), threads, stream.get(), blocks);
    gpu::copy(words.data(), array.get(), words.size(), stream.get());
    gpu::wait_for(stream.get());
    return words;
  }

 private:
  std::string text_;
  gpu::LoadedModule library_;
  CUfunction kernel_ = nullptr;
};

template <class Function>
Words tabulate(unsigned count, Function function) {
  Words words;
  for (unsigned i = 0; i < count; ++i) words.push_back(function(i));
  return words;
}

}  // namespace twinleap::test
