#include "cpu/toolchain.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <iterator>
#include <sstream>

#include "codegen/cache.hpp"
#include "cpu/processor.hpp"
#include "support/embedded.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "text/format.hpp"
#include "twinleap/error.hpp"

extern "C" double Sleef_exp_u10(double);

namespace twinleap {
namespace {

namespace fs = std::filesystem;

std::string environment_or(const char* name, const char* fallback) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : fallback;
}

std::vector<std::string> kernel_flags() {
#if defined(__x86_64__)
  constexpr const char* native = "-march=native";
#else
  constexpr const char* native = "-mcpu=native";
#endif
  std::istringstream words(
      "-std=c++20 -O2 -fPIC -fvisibility=hidden -fno-exceptions -fno-rtti -fno-math-errno "
      "-fno-trapping-math -fno-strict-aliasing -fno-stack-protector -w " +
      environment_or("TWINLEAP_CXXFLAGS", native) + " -ffp-contract=off");
  return {std::istream_iterator<std::string>(words), {}};
}

/// The SLEEF that this process has loaded, so that kernels need no development package at run time.
std::string sleef_library() {
  Dl_info info{};
  if (dladdr(reinterpret_cast<void*>(&Sleef_exp_u10), &info) == 0)
    throw Error("cannot locate the SLEEF library");
  return info.dli_fname;
}

void write_source_file(const fs::path& path, std::string_view text) {
  std::error_code ignored;
  fs::create_directories(path.parent_path(), ignored);
  if (!write_whole_file(path, text)) {
    throw Error(
        fmt::format("cannot write {}. Free some space, or set TMPDIR to another folder", path.string()));
  }
}

/// Under which the cache remembers a compiler, as its path and then its macros.
std::string remembered_compiler_key() {
  const std::string flags = fmt::format("{}", fmt::join(kernel_flags(), " "));
  return fmt::format("compiler {}\n{}\n{}\n{}", environment_or("TWINLEAP_CXX", ""), flags, sleef_library(),
                     flags.find("=native") != std::string::npos ? processor_identity() : "");
}

[[noreturn]] void refuse_without_compiler(const std::string& problems) {
  throw BackendUnavailable(fmt::format(
      "the cpu back end needs a C++20 compiler at run time ({}), and the cache lacks this kernel\n"
      "    Install g++ or clang++, or name one in TWINLEAP_CXX. Or start the job once on a machine that has "
      "one, "
      "with the same cache and the same processor or TWINLEAP_CXXFLAGS.",
      problems));
}

}  // namespace

Toolchain::Toolchain() {
  const std::string chosen = environment_or("TWINLEAP_CXX", "");
  std::vector<std::string> problems;
  for (const std::string& name : chosen.empty() ? std::vector<std::string>{"g++", "clang++", "c++"}
                                                : std::vector<std::string>{chosen}) {
    problems.push_back(probe(name));
    if (problems.back().empty()) return;
  }
  problems_ = fmt::format("{}", fmt::join(problems, "; "));
  const std::string remembered = find_cached(remembered_compiler_key()).value_or("");
  const std::size_t end = remembered.find('\0');
  if (end == std::string::npos || !adopt(remembered.substr(0, end), remembered.substr(end + 1)))
    refuse_without_compiler(problems_);
}

std::string Toolchain::probe(const std::string& compiler) {
  const auto path = find_program(compiler);
  if (!path) return compiler + " was not found";
  std::vector<std::string> command = kernel_flags();
  command.insert(command.begin(), path->string());
  command.insert(command.end(), {"-x", "c++", "-E", "-dM", "-"});
  const ProcessResult result = run_process(command);
  if (result.status == 0 && adopt(path->string(), result.output)) return "";
  return fmt::format("{} does not work: {}", compiler, result.output.substr(0, result.output.find('\n')));
}

bool Toolchain::adopt(const std::string& path, const std::string& macros) {
  command_ = kernel_flags();
  command_.insert(command_.begin(), path);
  macros_ = macros;
  const auto macro = [&](std::string_view name) {
    const std::string definition = fmt::format("#define {} ", name);
    const std::size_t found = macros_.find(definition), begin = found + definition.size();
    return found == std::string::npos ? "" : macros_.substr(begin, macros_.find('\n', begin) - begin);
  };
  if (macro("__cpp_concepts").empty()) return false;
  compiler_name_ = macro("__clang__").empty()
                       ? fmt::format("g++ {}.{}", macro("__GNUC__"), macro("__GNUC_MINOR__"))
                       : fmt::format("clang {}.{}", macro("__clang_major__"), macro("__clang_minor__"));
  if (macro("__clang__").empty()) {
    // These passes take a third of the time on such long straight-line code, and gain nothing.
    command_.insert(command_.end(),
                    {"-fno-tree-pre", "-fno-tree-pta", "-fno-tree-vrp", "-fno-gcse", "-fno-code-hoisting",
                     "-fno-schedule-insns2", "--param=sccvn-max-alias-queries-per-access=100",
                     "--param=dse-max-alias-queries-per-store=16"});
  }
  const bool avx512 = !macro("__AVX512DQ__").empty(), avx2 = !macro("__AVX2__").empty();
  const bool neon = !macro("__aarch64__").empty();
  vector_name_ = avx512 ? "AVX-512" : avx2 ? "AVX2" : neon ? "NEON" : "128-bit vectors";
  vector_bytes_ = avx512 ? 64 : avx2 ? 32 : 16;
  vector_registers_ = avx512 || neon ? 32 : 16;
  return true;
}

std::string Toolchain::build(const std::string& source) const {
  if (!can_compile()) refuse_without_compiler(problems_);
  const ScratchFolder folder;
  for (const EmbeddedFile& header : kernel_headers())
    write_source_file(folder.path() / header.path, header.text);
  const fs::path input = folder.path() / "kernel.cpp", output = folder.path() / "kernel.so";
  write_source_file(input, source);
  std::vector<std::string> command = command_;
  command.insert(command.end(), {"-pipe", "-I", folder.path().string(), input.string(), "-shared",
                                 "-nostdlib", sleef_library(), "-lm", "-lc", "-o", output.string()});
  const ProcessResult result = run_process(command);
  auto library = read_whole_file(output);
  if (result.status != 0 || !library) {
    throw Error(
        fmt::format("{} could not compile the kernel (status {}). --backend reference needs no compiler\n{}",
                    compiler_name_, result.status, result.output.substr(0, 4000)));
  }
  return *std::move(library);
}

std::string Toolchain::compile(const std::string& source) const {
  const std::string kept = environment_or("TWINLEAP_KEEP", "");
  if (!kept.empty()) write_source_file(fs::path(kept) / "kernel.cpp", source);
  const std::string key = fmt::format("{}\n{}\n{:x}\n{}", fmt::join(command_, " "), sleef_library(),
                                      std::hash<std::string>{}(macros_), source);
  std::string library = cached(key, [&] { return build(source); });
  const std::string compiler_key = remembered_compiler_key(), compiler = command_.front() + '\0' + macros_;
  if (find_cached(compiler_key) != compiler) store_in_cache(compiler_key, compiler);
  if (!kept.empty()) write_source_file(fs::path(kept) / "kernel.so", library);
  return library;
}

}  // namespace twinleap
