#include "job/key_patterns.hpp"

#include <algorithm>

#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap {
namespace {

/// The part of a nested list that belongs to one element. A value that is no list serves all below it.
Field value_of_element(Field element, const Shape& free, KeyExpander::Leaf leaf, const Indices& indices) {
  const auto runs_over_an_index = [&](const Json& value) {
    const Json::Array& items = value.items();
    if (leaf == KeyExpander::Leaf::formula) return value.array() != nullptr;
    return !items.empty() && (items.front().array() || items.front().object());
  };
  for (const Index& index : free) {
    if (!runs_over_an_index(element.json())) break;
    if (const std::size_t count = element.json().items().size(); count != index.size) {
      const auto formula = indices.size_formulas.find(index.name);
      refuse(element.place(),
             fmt::format("{} values, but the index {} has the size {}", count, in_quotes(index.name),
                         index.size),
             "give one for each value of the index, or change " +
                 (formula == indices.size_formulas.end() ? "its size" : in_quotes(formula->second)));
    }
    element = element.item(find_binding(element.bindings(), index.name)->value);
  }
  return element;
}

/// The entries that give one flat name.
struct Contest {
  Field winner, rival;
  std::string array;
  std::size_t fewest = 0, most = 0;  ///< Elements that the winner covers, and the widest of the entries.
  std::size_t position = 0;          ///< In the widest, so that an override does not change the order.
};

void enter(Contest& claim, const Contest& other) {
  if (claim.array != other.array) {
    other.winner.refuse(
        fmt::format("{} has two meanings: this, and {}", in_quotes(other.winner.key()), claim.winner.path()),
        "rename one of them; to override an element, write its subscripts in square brackets");
  }
  if (other.most > claim.most) claim.position = other.position;
  claim.most = std::max(claim.most, other.most);
  if (other.fewest > claim.fewest) return;
  if (other.fewest < claim.fewest) {
    claim.winner = other.winner;
    claim.fewest = other.fewest;
    claim.rival = {};
    return;
  }
  const double *ours = claim.winner.json().number(), *theirs = other.winner.json().number();
  if (!ours || !theirs || *ours != *theirs) claim.rival = other.winner;
}

}  // namespace

std::optional<KeyPattern> KeyExpander::pattern(const Field& place, const std::string& text) const {
  if (text.find('[') == text.npos) return std::nullopt;
  const auto name = split_subscripts(text);
  if (!name) {
    place.refuse(fmt::format("{} is no name with subscripts", in_quotes(text)),
                 "write a name and one pair of square brackets, as in q[i,a]");
  }
  if (name->subscripts.size() > limits::subscripts)
    place.refuse(fmt::format("more than the limit of {} subscripts", limits::subscripts), "give fewer");
  KeyPattern pattern{*name, place};
  for (const std::string& subscript : name->subscripts) {
    for (const std::string& word : constants_.names_read_by(place.holding(Json(subscript)))) {
      const auto size = indices_.sizes.find(word);
      if (size == indices_.sizes.end() && !constants_.has(word)) {
        place.refuse(
            fmt::format("{} is neither an index nor a parameter without subscripts", in_quotes(word)),
            "give it a size in 'system.indices'");
      }
      if (size == indices_.sizes.end() || find_binding(place.bindings(), word)) continue;
      const Index index{word, size->second};
      if (std::count(pattern.free.begin(), pattern.free.end(), index) == 0) pattern.free.push_back(index);
    }
  }
  return pattern;
}

std::vector<KeyPattern> KeyExpander::patterns_of_keys(const Field& object) const {
  std::vector<KeyPattern> patterns;
  for (const Field& entry : object.entries(limits::json_keys))
    if (auto found = pattern(entry, entry.key())) patterns.push_back(std::move(*found));
  return patterns;
}

std::vector<KeyPattern> KeyExpander::patterns_of_items(const Field& list) const {
  std::vector<KeyPattern> patterns;
  for (const Field& item : list.items(limits::variables))
    if (auto found = pattern(item, item.text())) patterns.push_back(std::move(*found));
  return patterns;
}

double KeyExpander::subscript_at(const Field& place, const std::string& formula) {
  if (const Binding* binding = find_binding(place.bindings(), formula))
    return static_cast<double>(binding->value);
  const double value = constants_.number(place.holding(Json(formula)));
  if (!is_whole(value))
    place.refuse(fmt::format("the subscript is {}, not a whole number", value), "round it with floor(..)");
  return value;
}

const Shape& KeyExpander::shape_in(const Shapes& shapes, const KeyPattern& pattern) const {
  const auto found = shapes.find(pattern.array);
  if (found == shapes.end()) {
    Words arrays;
    for (const auto& entry : shapes) arrays.push_back(entry.first);
    pattern.place.refuse(fmt::format("nothing named {} has subscripts here", in_quotes(pattern.array)),
                         suggest_among(pattern.array, arrays));
  }
  const Shape& shape = found->second;
  if (shape.size() != pattern.subscripts.size()) {
    pattern.place.refuse(fmt::format("{} takes {} subscript{}", in_quotes(pattern.array), shape.size(),
                                     shape.size() == 1 ? "" : "s"),
                         "write " + written_form(pattern.array, shape));
  }
  return shape;
}

Shapes KeyExpander::shapes_of(const std::vector<KeyPattern>& patterns) {
  Shapes shapes;
  for (const KeyPattern& pattern : patterns) {
    Shape& shape = shapes.try_emplace(pattern.array, pattern.subscripts.size()).first->second;
    shape_in(shapes, pattern);
    for (std::size_t d = 0; d < shape.size(); ++d) {
      const auto index = indices_.sizes.find(pattern.subscripts[d]);
      if (index != indices_.sizes.end() && index->second > shape[d].size)
        shape[d] = {index->first, index->second};
    }
  }
  for (const KeyPattern& pattern : patterns) {
    Shape& shape = shapes[pattern.array];
    for (std::size_t d = 0; d < shape.size(); ++d) {
      if (!shape[d].name.empty()) continue;
      for (const Field& place : bound_places(pattern, limits::json_keys)) {
        const double value = subscript_at(place, pattern.subscripts[d]);
        if (value < 0 || value >= limits::json_keys) {
          place.refuse(fmt::format("no index gives {} a size, within which {} could wrap around",
                                   in_quotes(pattern.array), value),
                       "add an entry that has an index alone in this subscript");
        }
        shape[d].size = std::max(shape[d].size, static_cast<std::size_t>(value) + 1);
      }
    }
  }
  return shapes;
}

std::vector<Field> KeyExpander::bound_places(const KeyPattern& pattern, std::size_t most) {
  const double count = element_count(pattern.free);
  if (count > static_cast<double>(most))
    pattern.place.refuse(fmt::format("{} elements, past the limit of {}", count, most),
                         "use smaller indices");
  elements_ += static_cast<std::size_t>(count);
  if (elements_ > limits::elements) {
    pattern.place.refuse(
        fmt::format("the job's subscripted names have more than the limit of {} elements", limits::elements),
        "use smaller indices");
  }
  std::vector<Field> places;
  std::vector<std::size_t> values(pattern.free.size());
  do {
    Bindings bindings = pattern.place.bindings();
    for (std::size_t d = 0; d < values.size(); ++d) bindings.push_back({pattern.free[d].name, values[d]});
    places.push_back(pattern.place.bound(std::move(bindings)));
  } while (next_element(values, pattern.free));
  return places;
}

std::string KeyExpander::element_at(const Field& place, const KeyPattern& pattern, const Shape& shape) {
  std::vector<std::size_t> subscripts;
  for (std::size_t d = 0; d < shape.size(); ++d) {
    const double value = subscript_at(place, pattern.subscripts[d]);
    subscripts.push_back(wrapped(value, shape[d].size));
    if (!place.bindings().empty() || value < static_cast<double>(shape[d].size)) continue;
    warnings_.push_back(fmt::format("{}: this subscript of {} runs from 0 to {}, so {} wraps around to {}",
                                    place.place(), in_quotes(pattern.array), shape[d].size - 1, value,
                                    subscripts.back()));
  }
  return element_name(pattern.array, subscripts);
}

std::vector<Field> KeyExpander::elements(const KeyPattern& pattern, const Shape& shape, std::size_t most) {
  std::vector<Field> places = bound_places(pattern, most);
  std::set<std::string> seen;
  for (Field& place : places) {
    place = place.named(element_at(place, pattern, shape));
    if (seen.insert(place.key()).second) continue;
    place.refuse(fmt::format("this comes to {} a second time", in_quotes(place.key())),
                 fmt::format("use indices that fit {}", written_form(pattern.array, shape)));
  }
  return places;
}

Field KeyExpander::object(const Field& object, const Shapes& shapes, std::size_t most, Leaf leaf) {
  if (!object.json().object()) return object;
  std::map<std::string, Contest> claims;
  std::size_t position = 0;
  const auto claim = [&](const Field& element, const std::string& array, std::size_t covered) {
    const Contest made{element, {}, array, covered, covered, position++};
    const auto [found, fresh] = claims.try_emplace(element.key(), made);
    if (!fresh) enter(found->second, made);
  };
  for (const Field& entry : object.entries(limits::json_keys)) {
    const auto name = pattern(entry, entry.key());
    if (!name) {
      if (const auto array = shapes.find(entry.key()); array != shapes.end()) {
        entry.refuse(
            fmt::format("{} has subscripts elsewhere", in_quotes(entry.key())),
            fmt::format("write \"{}\", or choose another name", written_form(entry.key(), array->second)));
      }
      claim(entry, "", 1);
      continue;
    }
    const std::vector<Field> all = elements(*name, shape_in(shapes, *name), most);
    for (const Field& element : all)
      if (const Field value = value_of_element(element, name->free, leaf, indices_))
        claim(value, name->array, all.size());
  }
  std::map<std::size_t, Field> ordered;
  for (const auto& [name, settled] : claims) {
    if (settled.rival) {
      settled.rival.refuse(fmt::format("this and {} both give {}", settled.winner.path(), in_quotes(name)),
                           "remove one, or add an entry for that element alone");
    }
    ordered.emplace(settled.position, settled.winner);
  }
  std::vector<Field> entries;
  entries.reserve(ordered.size());
  for (auto& entry : ordered) entries.push_back(std::move(entry.second));
  return object.made_of(std::move(entries));
}

Field KeyExpander::list_of_names(const Field& list, const Shapes& shapes) {
  if (!list.json().array()) return list;
  std::vector<Field> names;
  for (const Field& item : list.items(limits::variables)) {
    const auto name = pattern(item, item.text());
    if (!name) names.push_back(item);
    for (const Field& element :
         name ? elements(*name, shape_in(shapes, *name), limits::variables) : std::vector<Field>{})
      names.push_back(element.holding(Json(element.key())));
  }
  return list.made_of(std::move(names));
}

}  // namespace twinleap
