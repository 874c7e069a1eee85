// Names with subscripts, where a job gives a name and not a formula.
#pragma once

#include <optional>

#include "job/field.hpp"

namespace twinleap {

struct SubscriptedName {
  std::string array;
  Words subscripts;  ///< Each a formula.
};

/// Nothing unless the whole text has the form name[.., ..].
std::optional<SubscriptedName> split_subscripts(std::string_view text);

/// q_0_2 for q[0,2]. A text whose subscripts are not all plain numbers stays as it is.
std::string flat_spelling(const std::string& text);

/// Those of `names` that the text stands for: x_3 for x[3], and every x_N for x[i].
Words elements_among(std::string_view text, const Words& names);

/// How to write `name` as a key beside these, if it is an element of one of their arrays: k[0] for k_0.
std::optional<std::string> as_element_of(const std::string& name, const Words& keys);

/// Splits each column such as "x[i]": [[1, 2], [3, 4]], a list for each row, into "x[0]": [1, 3] and so on.
Json with_split_columns(const Field& table);

}  // namespace twinleap
