#include "text/message.hpp"

#include "text/format.hpp"
#include "twinleap/error.hpp"

namespace twinleap {

void refuse(std::string_view place, std::string_view cause, std::string_view remedy) {
  throw InputError(fmt::format("{}: {}\n    {}", place, cause, remedy));
}

std::string printable(std::string_view text, std::size_t longest) {
  std::string shown;
  for (const char c : text) {
    if (shown.size() >= longest && !continues_character(c)) return shown + "...";
    shown += static_cast<unsigned char>(c) < ' ' || c == '\x7f' ? ' ' : c;
  }
  return shown;
}

std::string in_quotes(std::string_view text) { return fmt::format("'{}'", printable(text)); }

}  // namespace twinleap
