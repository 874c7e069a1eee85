#include "job/job_table.hpp"

#include <algorithm>

#include "formula/characters.hpp"
#include "text/encoding.hpp"
#include "text/format.hpp"
#include "text/message.hpp"
#include "text/number.hpp"

namespace twinleap {
namespace {

void collect_words(std::string_view text, NameSet& words) {
  for (std::size_t begin = 0; begin < text.size();) {
    std::size_t end = begin;
    Character c;
    while (continues_a_name((c = character_at(text, end)).code)) end += c.bytes;
    if (end > begin) words.emplace(text.substr(begin, end - begin));
    begin = end + c.bytes;
  }
}

/// Prose would make a title look like a header. `parameters` gets the names of those that are declared.
void collect_formula_words(const Json& value, NameSet& words, NameSet& parameters,
                           bool keys_are_names = false) {
  if (const std::string* text = value.text()) collect_words(*text, words);
  for (const Json& item : value.items()) collect_formula_words(item, words, parameters);
  for (const auto& [key, item] : value.entries()) {
    const bool prose =
        key == "title" || key == "description" || key == "advice" || key == "table" || key == "$schema";
    if (prose && !keys_are_names) continue;
    if (key == "parameters") {
      for (const auto& parameter : item.entries()) parameters.insert(parameter.first);
    }
    collect_formula_words(item, words, parameters,
                          key == "parameters" || key == "define" || key == "equations" || key == "initial" ||
                              key == "invariants" || key == "columns" || key == "sweep" || key == "stop" ||
                              key == "events" || key == "set" || key == "tangent");
  }
}

void check_cell_count(const Field& table) {
  std::size_t cells = 0;
  for (const auto& entry : table.json().entries()) cells += entry.second.items().size();
  if (cells <= limits::table_cells) return;
  table.refuse(fmt::format("more than the limit of {} cells", limits::table_cells),
               "split the table, or describe the members with a sweep");
}

std::optional<double> cell_number(const Json& cell) {
  if (cell.number()) return *cell.number();
  return cell.text() ? parse_nonfinite(*cell.text()) : std::nullopt;
}

TableColumn read_inline_column(const Field& field) {
  if (!field.json().array()) field.refuse_type("a list with a value for each member");
  const Json::Array& cells = field.json().items();
  if (cells.empty()) field.refuse("the column is empty", "give a value for each member");
  TableColumn column{field.key()};
  const std::size_t odd = std::find_if_not(cells.begin(), cells.end(), cell_number) - cells.begin();
  if (odd == cells.size()) {
    column.numbers.reserve(cells.size());
    for (const Json& cell : cells) column.numbers.push_back(cell_number(cell).value());
    return column;
  }
  const auto refuse_mixed = [&] {
    field.item(odd).refuse_type("a number, \"nan\" or \"inf\"; or make the whole column strings");
  };
  for (const Json& cell : cells) {
    if (!cell.text()) refuse_mixed();
    column.texts.push_back(*cell.text());
  }
  column.why_text = fmt::format("{}: {} is text", field.item(odd).place(), in_quotes(column.texts[odd]));
  return column;
}

}  // namespace

NameSet words_read_by(const Json& part) {
  NameSet words, parameters;
  collect_formula_words(part, words, parameters);
  return words;
}

KnownNames names_known_to(const std::vector<Json>& parts) {
  NameSet words;
  for (const Json& part : parts) collect_formula_words(part, words, words);
  return KnownNames(std::move(words));
}

Table load_table(const Field& field, const std::filesystem::path& path, const KnownNames& known,
                 Words& warnings) {
  const std::string name =
      fmt::format("{}: {}", field.place(), printable(path.lexically_normal().string(), 300));
  const std::string text = decode_text(read_bytes(path, name), name, warnings);
  return parse_table(text, name, known, warnings);
}

Table read_inline_table(const Field& field, const KnownNames& known) {
  if (!field.json().object()) field.refuse_type("the name of a CSV file, or columns: {\"e\": [0.1, 0.2]}");
  check_cell_count(field);
  Table table;
  for (const Field& entry : field.entries(limits::table_columns)) {
    if (entry.key().empty()) field.refuse("a column has no name", "name it, or remove it");
    table.push_back(read_inline_column(entry));
    if (table.back().size() == table.front().size()) continue;
    entry.refuse(fmt::format("{} values, but {} has {}", table.back().size(), in_quotes(table.front().name),
                             table.front().size()),
                 "give every column a value for each member");
  }
  if (table.empty()) field.refuse("the table has no columns", "add one, or remove the key");
  Words names;
  for (const TableColumn& column : table) names.push_back(column.name);
  known.respell(names);
  for (std::size_t c = 0; c < table.size(); ++c) table[c].name = names[c];
  return table;
}

Json table_as_json(const Table& table) {
  if (table.empty()) return {};
  Json::Object columns;
  for (const TableColumn& column : table) {
    Json::Array cells;
    cells.reserve(column.size());
    for (const double number : column.numbers) cells.emplace_back(number);
    for (const std::string& text : column.texts) cells.emplace_back(text);
    columns.emplace_back(column.name, Json(std::move(cells)));
  }
  return Json(std::move(columns));
}

}  // namespace twinleap
