// fmt, whole. Its releases move names between these headers, so files include this one in their place.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>
