#include "plot/scale.hpp"

#include <algorithm>
#include <cmath>

#include "text/format.hpp"

namespace twinleap::plot {
namespace {

std::string power_of_ten(int exponent) {
  static constexpr const char* digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char c : std::to_string(exponent)) text += c == '-' ? "⁻" : digits[c - '0'];
  return text;
}

std::string with_minus_sign(const std::string& text) {
  return text.starts_with('-') ? "−" + text.substr(1) : text;
}

/// The smallest of 1, 2 and 5 times a power of ten that is not far below `rough`.
double round_step(double rough) {
  const double unit = std::pow(10, std::floor(std::log10(rough))), ratio = rough / unit;
  return unit * (ratio < 1.45 ? 1 : ratio < 3.2 ? 2 : ratio < 7 ? 5 : 10);
}

/// The multiples of `step` between two numbers.
std::vector<double> multiples(double step, double low, double high) {
  std::vector<double> values;
  const auto last = static_cast<long long>(std::floor(high / step + 1e-9));
  for (auto k = static_cast<long long>(std::ceil(low / step - 1e-9)); k <= last; ++k)
    values.push_back(static_cast<double>(k) * step);
  return values;
}

std::vector<Tick> even_ticks(const Scale& scale, double low, double high, int wanted) {
  const double largest = std::max(std::abs(low), std::abs(high));
  const bool plain = largest >= 1e-3 && largest < 1e5;
  const bool long_labels = !plain || high - low < 1e-3 * largest;
  const double step = round_step((high - low) / (long_labels ? std::min(wanted, 4) : wanted));
  const int decimals = std::max(0, static_cast<int>(std::ceil(-std::log10(step) - 1e-9)));
  std::vector<Tick> ticks;
  for (const double value : multiples(step, low, high))
    ticks.push_back({scale.place(value), plain ? with_minus_sign(fmt::format("{:.{}f}", value, decimals))
                                               : pretty_number(value, 14)});
  return ticks;
}

std::vector<Tick> log_ticks(const Scale& scale, int wanted) {
  const double decades = scale.high - scale.low;
  if (decades < 0.9) return even_ticks(scale, std::pow(10, scale.low), std::pow(10, scale.high), wanted);
  const bool plain = scale.low >= -3.5 && scale.high <= 4.5;
  const double step = std::max(1.0, round_step(decades / wanted));
  std::vector<Tick> ticks;
  for (const double exponent : multiples(step, std::floor(scale.low), scale.high))
    for (int digit = 1; digit <= (step == 1 ? 9 : 1); ++digit) {
      const double value = digit * std::pow(10, exponent), place = scale.place(value);
      if (!(place > -1e-9 && place < 1 + 1e-9)) continue;
      std::string label;
      if (digit == 1) label = plain ? pretty_number(value, 5) : power_of_ten(static_cast<int>(exponent));
      if (decades < 2.2 && (digit == 2 || digit == 5)) label = pretty_number(value, 5);
      ticks.push_back({place, label});
    }
  return ticks;
}

}  // namespace

std::string pretty_number(double value, int digits) {
  const double size = std::abs(value);
  if (size == 0) return "0";
  std::string text = fmt::format("{:.{}e}", value, digits - 1);
  const std::size_t e = text.find('e');
  if (e == text.npos) return text;
  if (size >= 0.99999e-3 && size < 1e5)
    return with_minus_sign(fmt::format("{}", std::strtod(text.c_str(), nullptr)));
  std::string mantissa = text.substr(0, e);
  mantissa.erase(mantissa.find_last_not_of('0') + 1);
  if (mantissa.ends_with('.')) mantissa.pop_back();
  return with_minus_sign(mantissa) + "×" + power_of_ten(std::stoi(text.substr(e + 1)));
}

double Scale::position(double value) const {
  const bool drawable = std::abs(value) < 1e300 && (!log || value > 0);  // so that differences stay finite
  return !drawable ? NAN : log ? std::log10(value) : value;
}

void Scale::set_range(double first, double last, double margin) {
  if (!(first <= last)) first = last = 0;
  const double size = std::max(std::abs(first), std::abs(last));
  double extra = margin * (last - first);
  if (last - first <= std::max(1e-12 * size, 1e-290)) extra = log || size < 1e-280 ? 1 : 0.1 * size;
  low = first - extra;
  high = last + extra;
  const double fitted = span();
  if (limits.low) low = position(*limits.low);
  if (limits.high) high = position(*limits.high);
  if (const double least = std::max(1e-12 * std::abs(low), 1e-290); span() < least) {
    const double wanted = limits.low && limits.high ? least : std::max(fitted, least);
    if (limits.low)
      high = low + wanted;
    else
      low = high - wanted;
  }
}

std::vector<Tick> Scale::ticks(int wanted) const {
  if (categories.empty()) return log ? log_ticks(*this, wanted) : even_ticks(*this, low, high, wanted);
  std::vector<Tick> ticks;
  for (std::size_t i = 0; i < categories.size(); i += 1 + (categories.size() - 1) / (wanted + 2))
    if (const double at = place(static_cast<double>(i)); at >= 0 && at <= 1)
      ticks.push_back({at, categories[i]});
  return ticks;
}

}  // namespace twinleap::plot
