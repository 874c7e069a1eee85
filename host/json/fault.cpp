#include "json/fault.hpp"

#include <algorithm>
#include <string>

#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

/// The parser's complaint without its code, its position and its echo of the input.
std::string_view json_cause(std::string_view complaint) {
  if (mentions(complaint, "number overflow")) return "this number is too large";
  complaint = complaint.substr(0, complaint.find("; last read"));
  if (const std::size_t dash = complaint.find(" - "); dash != std::string_view::npos) {
    complaint.remove_prefix(dash + 3);
  }
  return mentions(complaint, "U+000A") ? "a string is not closed on its line" : complaint;
}

std::string_view json_remedy(std::string_view before, std::string_view rest, std::string_view cause) {
  const std::size_t last = before.find_last_not_of(" \t\n");
  const char previous = last == std::string_view::npos ? ' ' : before[last];
  const char next = rest.empty() ? ' ' : rest.front();
  if (mentions(cause, "not closed")) return "close it with \"; a formula stays on one line";
  if (mentions(cause, "backslash")) return "write / in a path, and no backslash in a formula";
  if (mentions(cause, "too large")) return "numbers end near 1.8e308";
  if (mentions(cause, "invalid comment"))
    return "a comment is // .. or /* .. */, and a formula goes in double quotes";
  if (rest.empty()) return "close every {, [ and \" that is open";
  if (mentions(cause, "expected end of input"))
    return "the job has ended before this: check the braces above";
  if (previous == ',' && (next == '}' || next == ']')) return "remove the comma before this";
  if (next == '\'' || rest.starts_with("“") || rest.starts_with("”")) return "use straight double quotes: \"";
  if (next == '`') return "remove the ``` lines around the job";
  if (next == '#') return "a comment begins with //";
  if (rest.starts_with("\u00A0")) return "this is a no-break space: type an ordinary one";
  if (rest.starts_with("−")) return "type the minus sign as -";
  if (rest.starts_with("True") || rest.starts_with("False") || rest.starts_with("None")) {
    return "JSON spells these true, false and null";
  }
  if (rest.starts_with("NaN") || rest.starts_with("Infinity"))
    return "JSON has no such number: in a table or a sweep, write \"nan\" or \"inf\"";
  if (next == '.' || previous == '.') return "a number needs a digit on each side of its point, as in 0.5";
  if (mentions(cause, "expected ':'")) return "a colon belongs between a key and its value";
  if (mentions(cause, "invalid")) return "keys, names and formulas go in double quotes";
  if (next == '"' || mentions(cause, "literal")) return "is a comma missing before this, or one too many?";
  return "check the commas and the brackets here";
}

std::size_t count_characters(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues_character);
}

}  // namespace

void refuse_broken_json(std::string_view text, std::string_view name, std::size_t position,
                        std::string_view complaint) {
  std::size_t at = std::min(std::max<std::size_t>(position, 1) - 1, text.size());
  while (at > 0 && at < text.size() && continues_character(text[at])) --at;
  const std::string_view cause = json_cause(complaint);
  const std::string_view remedy = json_remedy(text.substr(0, at), text.substr(at), cause);
  if (at == text.size()) at = text.find_last_not_of(" \t\n") + 1;

  const std::string_view before = text.substr(0, at);
  const std::size_t line_start = before.rfind('\n') + 1;
  std::size_t shown_from = at - std::min<std::size_t>(at - line_start, 70);
  while (shown_from < at && continues_character(text[shown_from])) ++shown_from;
  const std::string_view shown = text.substr(shown_from, text.find('\n', at) - shown_from);
  refuse(fmt::format("{}: line {}, column {}", name, 1 + std::count(before.begin(), before.end(), '\n'),
                     1 + count_characters(before.substr(line_start))),
         fmt::format("broken JSON: {}", printable(cause, 120)),
         fmt::format("{}\n    {}^ {}", printable(shown, 100),
                     std::string(count_characters(before.substr(shown_from)), ' '), remedy));
}

}  // namespace twinleap
