#include "job/data_files.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "table/table.hpp"
#include "text/encoding.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

std::string heading_of(const Field& function, const char* axis) {
  if (!function[axis]) return axis;
  if (!function[axis].json().text()) function[axis].refuse_type("the name of a column of the file");
  return function[axis].text();
}

/// It is read once, however many functions it holds.
class DataFile {
 public:
  DataFile(const Field& field, const std::filesystem::path& path, const NameSet& headings, Words& warnings)
      : name_(fmt::format("{}: {}", field.place(), printable(path.lexically_normal().string(), 300))),
        table_(parse_table(decode_text(read_bytes(path, name_), name_, warnings), name_, KnownNames(headings),
                           warnings, &lines_)) {}

  template <class Check>
  Json list(const Field& function, const char* axis, Check check) const {
    const std::string heading = heading_of(function, axis);
    const TableColumn& column = column_named(heading, function[axis]);
    if (!column.why_text.empty()) {
      refuse(column.why_text, fmt::format("{} reads this column", function.path()),
             "make every cell a plain number, with no unit and nothing between thousands");
    }
    check(column.numbers, [&](std::size_t row) {
      return fmt::format("{}: line {}, column {}", name_, lines_[row], in_quotes(heading));
    });
    return Json(Json::Array(column.numbers.begin(), column.numbers.end()));
  }

 private:
  const TableColumn& column_named(const std::string& heading, const Field& field) const {
    Words names;
    for (const TableColumn& column : table_) {
      if (column.name == heading) return column;
      names.push_back(column.name);
    }
    field.refuse(fmt::format("the file has no column {}", in_quotes(heading)),
                 fmt::format("name one of its header: {}", suggest_among(heading, names)));
  }

  std::string name_;
  std::vector<std::size_t> lines_;
  Table table_;
};

}  // namespace

void check_data_values(std::span<const double> values, const PlaceOfNumber& place) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) continue;
    refuse(place(i), std::isnan(values[i]) ? "this is NaN" : "this is infinite",
           "give a finite number, or leave this point out");
  }
}

void check_data_knots(std::span<const double> knots, const PlaceOfNumber& place) {
  check_data_values(knots, place);
  if (knots.size() < 2) refuse(place(0), "a function needs at least two points", "add more");
  for (std::size_t i = 1; i < knots.size(); ++i) {
    if (knots[i] > knots[i - 1]) continue;
    if (knots[i] == knots[i - 1]) {
      refuse(place(i), fmt::format("the abscissa {} comes twice", knots[i]),
             "keep one of the two points; for jumps, use \"interpolation\": \"previous\"");
    }
    const bool descends = std::is_sorted(knots.rbegin(), knots.rend());
    refuse(place(i), fmt::format("the abscissae must ascend, but {} follows {}", knots[i], knots[i - 1]),
           descends ? "reverse the order of the points" : "sort the points by their abscissae");
  }
}

Json with_files_read(const Field& data, const std::filesystem::path& folder,
                     std::vector<std::filesystem::path>& files, Words& warnings) {
  std::map<std::string, std::vector<Field>> readers;
  for (const Field& function : data.entries()) {
    if (!function.json().object()) {
      function.refuse_type(
          R"({"x": [0, 1, 2], "y": [0, 5, 3]}, or {"file": "force.csv", "x": "time", "y": "force"})");
    }
    function.allow_only({"x", "y", "file", "interpolation"});
    if (function["file"]) readers[function["file"].text()].push_back(function);
  }
  Json result = data.json();
  for (const auto& [name, functions] : readers) {
    NameSet headings;
    for (const Field& function : functions)
      headings.insert({heading_of(function, "x"), heading_of(function, "y")});
    const DataFile file(functions.front()["file"], files.emplace_back(folder / name), headings, warnings);
    for (const Field& function : functions) {
      const Json x = file.list(function, "x", check_data_knots),
                 y = file.list(function, "y", check_data_values);
      result = result.with(function.key(), function.json().with("file", {}).with("x", x).with("y", y));
    }
  }
  return result;
}

}  // namespace twinleap
