// Counts the machine instructions of a step. The simulator tells how often each line of PTX runs, and ptxas
// which line each machine instruction comes from.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <regex>
#include <set>
#include <sstream>

#include "bench/gpu/profile.hpp"
#include "cuda/nvrtc.hpp"
#include "support/process.hpp"
#include "text/format.hpp"

namespace twinleap::bench {

constexpr int counted_architecture = 90;

struct MachineCounts {
  double all = 0, in_double = 0, in_float = 0, memory = 0;
  std::string listing;  ///< Each instruction that runs, with its count.
};

class MachineCode {
 public:
  MachineCode(const std::string& source, const std::string& kernel) : kernel_(kernel) {
    const std::string ptx = gpu::compile(source, {counted_architecture, true});
    const auto real =
        opcodes(blocks_of(through_file(gpu::compile(source, {counted_architecture, false}), disassembled)));
    for (const char* option : {"--verbose", gpu::register_thrift}) {
      blocks_ = blocks_of(through_file(with_line_numbers(ptx), [&](const std::string& file) {
        output_of({"ptxas", fmt::format("-arch=sm_{}", counted_architecture), "--fmad=false", "-lineinfo",
                   option, file, "-o", file + ".cubin"});
        return disassembled(file + ".cubin");
      }));
      if (opcodes(blocks_) == real) return;
    }
    throw Error("ptxas and NVRTC give different machine code; put the ptxas of twinleap's toolkit on PATH");
  }

  /// A straight run of instructions is issued as often as most of its lines are.
  MachineCounts count(const StepCounts& step) const {
    MachineCounts counts;
    for (const Block& block : blocks_) {
      std::vector<double> visits;
      for (const Instruction& instruction : block)
        visits.push_back(instruction.line < step.by_line.size() ? step.by_line[instruction.line] : 0);
      if (visits.empty() || is_slow_path(block)) continue;
      std::ranges::sort(visits);
      const double times = visits[visits.size() / 2];
      if (times == 0) continue;
      for (const Instruction& instruction : block) {
        const auto among = [&](const std::set<std::string>& names) {
          return names.contains(instruction.opcode);
        };
        const bool converts = among({"F2F", "F2I", "I2F", "FRND"});
        const bool wide = among({"DFMA", "DMUL", "DADD", "DSETP"}) ||
                          (converts && instruction.text.find("64") < instruction.text.find(' '));
        // Where lanes meet again has no line of its own, so it is counted where they may part.
        counts.all += instruction.opcode == "BSSY" ? 2 * times : instruction.opcode == "BSYNC" ? 0 : times;
        counts.in_double += wide ? times : 0;
        counts.in_float +=
            !wide && (converts || among({"MUFU", "FFMA", "FMUL", "FADD", "FSETP", "FMNMX", "FCHK"})) ? times
                                                                                                     : 0;
        counts.memory += among({"LD", "ST", "LDL", "STL", "LDG", "STG", "LDS", "STS"}) ? times : 0;
        counts.listing += fmt::format("{:8.2f} {:>5} {}\n", times, instruction.guard, instruction.text);
      }
      counts.listing += "\n";
    }
    return counts;
  }

 private:
  struct Instruction {
    std::string guard, opcode, text;
    std::size_t line;
  };
  using Block = std::vector<Instruction>;

  static std::string output_of(const std::vector<std::string>& command) {
    if (!find_program(command[0]))
      throw Error(command[0] +
                  " is not on PATH; it comes with the CUDA Toolkit, and as a Python wheel from NVIDIA");
    const ProcessResult result = run_process(command);
    if (result.status != 0) throw Error(command[0] + " failed:\n" + result.output);
    return result.output;
  }

  static std::string disassembled(const std::string& file) {
    return output_of({"nvdisasm", "-c", "-g", file});
  }

  static std::string through_file(const std::string& bytes,
                                  const std::function<std::string(const std::string& file)>& use) {
    std::string folder = std::filesystem::temp_directory_path() / "twinleap-XXXXXX";
    if (mkdtemp(folder.data()) == nullptr) throw Error("cannot make a temporary folder");
    std::ofstream(folder + "/kernel", std::ios::binary) << bytes;
    std::string result = use(folder + "/kernel");
    std::filesystem::remove_all(folder);
    return result;
  }

  /// Gives each instruction its own line's number as its place in the source.
  static std::string with_line_numbers(const std::string& ptx) {
    std::istringstream lines(ptx);
    std::string text;
    bool in_statement = false;
    int number = 1;
    for (std::string line; std::getline(lines, line); ++number) {
      const std::size_t first = line.find_first_not_of(" \t");
      const bool begins = !in_statement && first != std::string::npos && first > 0 &&
                          (std::islower(line[first]) != 0 || line[first] == '@');
      if (begins) text += fmt::format(".loc 1 {} 0\n", number);
      in_statement = (in_statement || begins) && line.find(';') == std::string::npos;
      text += line + "\n";
    }
    return text + ".file 1 \"ptx\"\n";
  }

  std::vector<Block> blocks_of(const std::string& listing) const {
    static const std::regex place(R"(\s*//## File .*, line (\d+).*)"),
        code(R"(\s*/\*\w+\*/\s+(@\S+ )?((\w+).*);\s*)");
    std::vector<Block> blocks(1);
    std::istringstream lines(listing);
    std::size_t source_line = 0;
    bool inside = false;
    std::smatch match;
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with(".text.")) inside = line == ".text." + kernel_ + ":";
      if (line.starts_with("$__internal")) inside = false;
      if (!inside) continue;
      if (line.ends_with(':')) blocks.emplace_back();
      if (std::regex_match(line, match, place)) source_line = std::stoul(match[1]);
      if (!std::regex_match(line, match, code)) continue;
      blocks.back().push_back({match[1], match[3], match[2], source_line});
      if (match[3] == "BRA" || match[3] == "EXIT" || match[3] == "RET") blocks.emplace_back();
    }
    return blocks;
  }

  /// ptxas expands a division or a root, with a call for extreme arguments that has the same line.
  static bool is_slow_path(const Block& block) {
    return std::ranges::any_of(block, [](const Instruction& i) {
      return i.opcode == "CALL" && i.text.find("$__internal") != std::string::npos;
    });
  }

  static std::multiset<std::string> opcodes(const std::vector<Block>& blocks) {
    std::multiset<std::string> all;
    for (const Block& block : blocks)
      for (const Instruction& instruction : block) all.insert(instruction.opcode);
    return all;
  }

  std::string kernel_;
  std::vector<Block> blocks_;
};

}  // namespace twinleap::bench
