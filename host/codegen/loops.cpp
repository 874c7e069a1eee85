#include "codegen/loops.hpp"

#include <algorithm>
#include <cctype>
#include <set>

#include "text/format.hpp"

namespace twinleap {
namespace {

constexpr char subscript_hole = '#', number_hole = '$';
constexpr std::size_t shortest_loop = 4;

/// C++ with its subscripts and numbers taken out. It can run once the patterns of lower levels have.
struct Pattern {
  std::string shape;
  std::vector<std::string> holes;
  int level = 0;

  void append(const Pattern& other) {
    shape += other.shape;
    holes.insert(holes.end(), other.holes.begin(), other.holes.end());
    level = std::max(level, other.level);
  }
};

bool is_digit(char c) { return std::isdigit(static_cast<unsigned char>(c)) != 0; }

/// Calls text(pattern) for the pieces of an expression, and value(n) where it reads the nth definition.
template <class Text, class Value>
void take_apart(std::string_view code, Text text, Value value) {
  const auto run_of = [&](std::string_view characters, std::size_t from) {
    return std::string(code.substr(from, code.find_first_not_of(characters, from) - from));
  };
  for (std::size_t i = 0; i < code.size();) {
    const bool begins_word = i == 0 || std::isalnum(static_cast<unsigned char>(code[i - 1])) == 0;
    const std::string digits =
        i + 1 < code.size() && is_digit(code[i + 1]) ? run_of("0123456789", i + 1) : "";
    const std::string number = code.substr(i).starts_with("Real(") ? run_of("0123456789.e+-", i + 5) : "";
    if (code[i] == 'v' && begins_word && !digits.empty()) {
      value(std::stoul(digits));
      i += 1 + digits.size();
    } else if (code[i] == '[' && !digits.empty()) {
      text({{'[', subscript_hole}, {digits}});
      i += 1 + digits.size();
    } else if (!number.empty() && is_digit(number.back())) {
      text({std::string("Real(") + number_hole, {number}});
      i += 5 + number.size();
    } else {
      text({{code[i++]}});
    }
  }
}

/// One statement for the rows, which fill the holes of a shape.
std::string loop_over(const std::string& shape, const std::vector<std::vector<std::string>>& rows) {
  std::string tables, body;
  std::size_t hole = 0;
  for (const char c : shape) {
    if (c != subscript_hole && c != number_hole) {
      body += c;
      continue;
    }
    std::vector<std::string> column;
    column.reserve(rows.size());
    for (const std::vector<std::string>& row : rows) column.push_back(row[hole]);
    const long first = c == subscript_hole ? std::stol(column.front()) : 0;
    const long stride = c == subscript_hole && rows.size() > 1 ? std::stol(column[1]) - first : 0;
    bool is_even = true;
    for (std::size_t k = 0; k < column.size(); ++k)
      is_even = is_even && column[k] == (stride == 0 ? column[0]
                                                     : std::to_string(first + stride * static_cast<long>(k)));
    if (is_even) {
      body += stride == 0 ? column[0] : fmt::format("{} + {} * k", first, stride);
    } else {
      const char* type = c == subscript_hole ? "int" : "ScalarOf<Real>";
      tables += fmt::format("static const {0} c{1}[] = {{{0}({2})}}; ", type, hole,
                            fmt::join(column, fmt::format("), {}(", type)));
      body += fmt::format("c{}[k]", hole);
    }
    ++hole;
  }
  if (rows.size() == 1) return fmt::format("    {}\n", body);
  return fmt::format("    {{ {}TWINLEAP_ROLLED for (int k = 0; k < {}; ++k) {{ {} }} }}\n", tables,
                     rows.size(), body);
}

/// Writes what is used once into its user, and keeps the rest in arrays.
class LoopWriter {
 public:
  LoopWriter(const Statements& code, std::span<const Target> targets, std::size_t most_holes)
      : lines_(code.definitions.size()), most_holes_(most_holes) {
    for (std::size_t r = 0; r < targets.size(); ++r) {
      if (!targets[r].place.empty()) note_uses(code.results[r], {targets[r].condition});
    }
    for (std::size_t n = lines_.size(); n-- > 0;) {
      if (lines_[n].uses > 0) note_uses(code.definitions[n].value, lines_[n].conditions);
    }
    for (std::size_t n = 0; n < lines_.size(); ++n) {
      if (lines_[n].uses > 0) define(lines_[n], code.definitions[n]);
    }
    for (std::size_t r = 0; r < targets.size(); ++r) {
      if (!targets[r].place.empty())
        add(pattern_of(targets[r].place), pattern_of(code.results[r]), {targets[r].condition});
    }
  }

  std::string text() const {
    std::string text =
        fmt::format("    Real kept[{}];\n    SinCos<Real> angles[{}];\n", kept_[0] + 1, kept_[1] + 1);
    for (const auto& [key, rows] : groups_) {
      if (rows.size() >= shortest_loop) {
        text += loop_over(key.second, rows);
      } else {
        for (const std::vector<std::string>& row : rows) text += loop_over(key.second, {row});
      }
    }
    return text;
  }

  /// The operands that the compiler sees, outside the tables.
  std::size_t compiled_size() const {
    std::size_t size = 0;
    for (const auto& [key, rows] : groups_)
      size += rows.front().size() * std::min(rows.size(), shortest_loop - 1);
    return size;
  }

 private:
  struct Line {
    int uses = 0;
    std::set<std::string> conditions;  ///< Of the targets that need it.
    Pattern reading;
  };

  void note_uses(std::string_view code, const std::set<std::string>& conditions) {
    take_apart(
        code, [](const Pattern&) {},
        [&](std::size_t n) {
          ++lines_[n].uses;
          lines_[n].conditions.insert(conditions.begin(), conditions.end());
        });
  }

  Pattern pattern_of(std::string_view code) const {
    Pattern pattern;
    take_apart(
        code, [&](const Pattern& piece) { pattern.append(piece); },
        [&](std::size_t n) { pattern.append(lines_[n].reading); });
    return pattern;
  }

  void define(Line& line, const Definition& definition) {
    Pattern value = pattern_of(definition.value);
    const bool is_a_load = definition.value.find_first_of("( ") == std::string::npos;
    if (is_a_load ||
        (line.uses == 1 && value.holes.size() < most_holes_ && value.shape.size() < 32 * most_holes_)) {
      value.shape = is_a_load ? value.shape : "(" + value.shape + ")";
      line.reading = std::move(value);
      return;
    }
    const bool is_angle = definition.type != "Real";
    line.reading =
        pattern_of(fmt::format("{}[{}]", is_angle ? "angles" : "kept", kept_.at(is_angle ? 1 : 0)++));
    add(line.reading, value, line.conditions);
    line.reading.level = value.level + 1;
  }

  void add(const Pattern& place, const Pattern& value, const std::set<std::string>& conditions) {
    Pattern statement{
        conditions.contains("") ? "" : fmt::format("if constexpr ({}) ", fmt::join(conditions, " || "))};
    for (const Pattern& part : {place, Pattern{" = "}, value, Pattern{";"}}) statement.append(part);
    groups_[{value.level, statement.shape}].push_back(std::move(statement.holes));
  }

  std::vector<Line> lines_;
  std::size_t most_holes_;     ///< Of an expression that is written into its user.
  std::array<int, 2> kept_{};  ///< Numbers, and pairs of a sine and a cosine.
  std::map<std::pair<int, std::string>, std::vector<std::vector<std::string>>> groups_;
};

/// Long statements run faster, but irregular ones are all different, and so make no loops.
std::string as_loops(const Statements& code, std::span<const Target> targets) {
  constexpr std::size_t long_statement = 24, short_statement = 3, quick_to_compile = 3000;
  const LoopWriter fast(code, targets, long_statement);
  if (fast.compiled_size() <= quick_to_compile) return fast.text();
  const LoopWriter compact(code, targets, short_statement);
  return (2 * compact.compiled_size() < fast.compiled_size() ? compact : fast).text();
}

}  // namespace

std::vector<Target> elements_of(std::string_view array, std::size_t count) {
  std::vector<Target> targets(count);
  for (std::size_t i = 0; i < count; ++i) targets[i].place = fmt::format("{}[{}]", array, i);
  return targets;
}

std::string assignments(const Statements& code, std::span<const Target> targets, std::size_t most_straight) {
  if (code.definitions.size() + targets.size() > most_straight) return as_loops(code, targets);
  std::string text = code.text();
  for (std::size_t r = 0; r < targets.size(); ++r) {
    const auto& [place, condition] = targets[r];
    if (place.empty()) continue;
    text += fmt::format("    {}{} = {};\n", condition.empty() ? "" : "if constexpr (" + condition + ") ",
                        place, code.results[r]);
  }
  return text;
}

}  // namespace twinleap
