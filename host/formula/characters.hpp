#pragma once

#include "text/encoding.hpp"

namespace twinleap {

bool is_blank_character(char32_t code);
bool starts_a_name(char32_t code);
bool continues_a_name(char32_t code);

}  // namespace twinleap
