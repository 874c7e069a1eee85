#pragma once

#include <set>

#include "job/scope.hpp"
#include "job/subscripted_name.hpp"

namespace twinleap {

/// A name such as q[i,0], which stands for an element at each value of its free indices.
struct KeyPattern : SubscriptedName {
  Field place;
  Shape free;  ///< In the order in which they appear.
};

using Shapes = std::map<std::string, Shape, std::less<>>;

/// Turns subscripted keys into the flat names that the readers of a job know.
class KeyExpander {
 public:
  /// What an entry's value is once the lists that run over its indices are taken off.
  enum class Leaf { formula, axis };

  /// `constants` has the parameters that a key's subscripts may read.
  KeyExpander(const Indices& indices, Scope& constants, Words& warnings)
      : indices_(indices), constants_(constants), warnings_(warnings) {}

  /// Nothing for a text with no square bracket.
  std::optional<KeyPattern> pattern(const Field& place, const std::string& text) const;
  std::vector<KeyPattern> patterns_of_keys(const Field& object) const;
  std::vector<KeyPattern> patterns_of_items(const Field& list) const;
  /// Each subscript is as long as the largest index that stands there alone, or else as its values need.
  Shapes shapes_of(const std::vector<KeyPattern>& patterns);
  const Shape& shape_in(const Shapes& shapes, const KeyPattern& pattern) const;

  /// The pattern's place once for each value of its free indices, under the element's flat name.
  std::vector<Field> elements(const KeyPattern& pattern, const Shape& shape, std::size_t most);
  /// The flat name of the one element that the pattern is at this place.
  std::string element_at(const Field& place, const KeyPattern& pattern, const Shape& shape);

  /// Where entries overlap, the one that covers fewer elements wins.
  Field object(const Field& object, const Shapes& shapes, std::size_t most, Leaf leaf = Leaf::formula);
  Field list_of_names(const Field& list, const Shapes& shapes);

 private:
  std::vector<Field> bound_places(const KeyPattern& pattern, std::size_t most);
  double subscript_at(const Field& place, const std::string& formula);

  const Indices& indices_;
  Scope& constants_;
  Words& warnings_;
  std::size_t elements_ = 0;
};

}  // namespace twinleap
