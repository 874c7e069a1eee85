#include "job/subscripted_name.hpp"

#include <algorithm>

#include "formula/parser.hpp"
#include "text/format.hpp"

namespace twinleap {
namespace {

std::string without_spaces_around(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == text.npos ? "" : std::string(text.substr(first, text.find_last_not_of(' ') + 1 - first));
}

bool is_plain_subscript(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == text.npos &&
         (text == "0" || text[0] != '0');
}

/// The numbers in a name such as q_0_2; none if it is no element of the array.
Words subscripts_in(std::string_view name, const SubscriptedName& of) {
  if (!name.starts_with(of.array)) return {};
  Words numbers;
  for (name.remove_prefix(of.array.size()); name.starts_with('_');
       name.remove_prefix(1 + numbers.back().size()))
    numbers.emplace_back(name.substr(1, name.find('_', 1) - 1));
  const bool fits = name.empty() && numbers.size() == of.subscripts.size() &&
                    std::all_of(numbers.begin(), numbers.end(), is_plain_subscript);
  return fits ? numbers : Words{};
}

void append_cells(const Field& column, std::size_t row, const Json& cell, std::span<const Index> shape,
                  std::vector<Json::Array>::iterator& next) {
  if (shape.empty()) return (next++)->push_back(cell);
  if (cell.items().size() != shape.front().size)
    column.item(row).refuse("this row has another shape than the first", "give every row the same lists");
  for (const Json& item : cell.items()) append_cells(column, row, item, shape.subspan(1), next);
}

void split_column(const Field& column, SubscriptedName name, Json::Object& columns) {
  const Json::Array& rows = column.json().items();
  Shape shape;
  std::vector<std::string*> running;
  Json first = rows.front();
  for (std::string& subscript : name.subscripts) {
    if (is_plain_subscript(subscript)) continue;
    if (!is_valid_name(subscript) || first.items().empty()) {
      column.refuse("the column does not fit its subscripts",
                    "use indices or numbers as subscripts, and give each row a list for each index");
    }
    shape.push_back({subscript, first.items().size()});
    running.push_back(&subscript);
    first = Json(first.items().front());
  }
  if (element_count(shape) + static_cast<double>(columns.size()) > limits::table_columns)
    column.refuse(fmt::format("more than the limit of {} columns", limits::table_columns), "give fewer");
  std::vector<Json::Array> cells(static_cast<std::size_t>(element_count(shape)));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    auto next = cells.begin();
    append_cells(column, row, rows[row], shape, next);
  }
  std::vector<std::size_t> values(shape.size());
  for (Json::Array& element : cells) {
    for (std::size_t d = 0; d < shape.size(); ++d) *running[d] = std::to_string(values[d]);
    columns.emplace_back(fmt::format("{}[{}]", name.array, fmt::join(name.subscripts, ",")),
                         Json(std::move(element)));
    next_element(values, shape);
  }
}

}  // namespace

std::optional<SubscriptedName> split_subscripts(std::string_view text) {
  const std::size_t opening = text.find('[');
  if (opening == text.npos || !text.ends_with(']')) return std::nullopt;
  SubscriptedName name{without_spaces_around(text.substr(0, opening))};
  int depth = 0;
  for (std::size_t begin = opening + 1, at = begin; at < text.size(); ++at) {
    const char c = text[at];
    if (depth == 0 && (c == ',' || at + 1 == text.size())) {
      name.subscripts.push_back(without_spaces_around(text.substr(begin, at - begin)));
      begin = at + 1;
    } else if (c == '(' || c == '[') {
      ++depth;
    } else if ((c == ')' || c == ']') && (--depth < 0 || at + 1 == text.size())) {
      return std::nullopt;
    }
  }
  return depth == 0 && is_valid_name(name.array) ? std::optional(name) : std::nullopt;
}

std::string flat_spelling(const std::string& text) {
  const auto name = split_subscripts(text);
  if (!name || !std::all_of(name->subscripts.begin(), name->subscripts.end(), is_plain_subscript))
    return text;
  return fmt::format("{}_{}", name->array, fmt::join(name->subscripts, "_"));
}

Words elements_among(std::string_view text, const Words& names) {
  const auto wanted = split_subscripts(text);
  if (!wanted) return {};
  const auto fits = [](const std::string& subscript, const std::string& number) {
    return subscript == number || is_valid_name(subscript);
  };
  Words found;
  for (const std::string& name : names) {
    const Words numbers = subscripts_in(name, *wanted);
    if (std::equal(wanted->subscripts.begin(), wanted->subscripts.end(), numbers.begin(), numbers.end(),
                   fits))
      found.push_back(name);
  }
  return found;
}

std::optional<std::string> as_element_of(const std::string& name, const Words& keys) {
  const auto given = split_subscripts(name);
  for (const std::string& key : keys)
    if (key.ends_with(']') && flat_spelling(key) == flat_spelling(name)) return key;
  for (const std::string& key : keys) {
    const auto array = split_subscripts(key);
    if (!array) continue;
    if (given && given->array == array->array) return name;
    const Words numbers = subscripts_in(name, *array);
    if (!numbers.empty()) return fmt::format("{}[{}]", array->array, fmt::join(numbers, ","));
  }
  return std::nullopt;
}

Json with_split_columns(const Field& table) {
  if (!table.json().object()) return table.json();
  Json::Object columns;
  for (const Field& column : table.entries(limits::table_columns)) {
    const auto name = split_subscripts(column.key());
    if (name && !column.json().items().empty() && column.json().items().front().array())
      split_column(column, *name, columns);
    else
      columns.emplace_back(column.key(), column.json());
  }
  return Json(std::move(columns));
}

}  // namespace twinleap
