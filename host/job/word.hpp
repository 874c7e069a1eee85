#pragma once

#include "job/field.hpp"
#include "model/method.hpp"

namespace twinleap {

/// Reads a word such as "Q P~ Q~ P". A system with no momenta may leave out P and P~.
std::vector<Letter> read_word(const Field& field, bool has_momenta);

bool spells_out_clocks(const std::vector<Letter>& word);
/// Whether the word is one whole flow and then the other, with no T.
bool is_two_flows(const std::vector<Letter>& word);

}  // namespace twinleap
