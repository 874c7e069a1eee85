#include <algorithm>
#include <cmath>

#include "plot/figure.hpp"
#include "text/format.hpp"
#include "text/message.hpp"

namespace twinleap::plot {
namespace {

// Sizes in pixels.
constexpr int character_width = 18, line_height = 44, bar_width = 34;

/// A string constant in which only letters stand for themselves, so that gnuplot can read nothing into it.
std::string literal(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    const bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    const unsigned code = static_cast<unsigned char>(c);
    // After a leading zero, gnuplot reads four digits.
    quoted += letter        ? std::string(1, c)
              : code < 0100 ? fmt::format("\\{:04o}", code)
                            : fmt::format("\\{:o}", code);
  }
  return quoted + '"';
}

std::string caption(std::string_view text, std::size_t longest) { return literal(printable(text, longest)); }

int text_width(std::string_view text, std::size_t longest) {
  const std::string shown = printable(text, longest);
  return character_width *
         static_cast<int>(shown.size() - std::count_if(shown.begin(), shown.end(), continues_character));
}

constexpr std::size_t longest_tick = 28, longest_legend = 48, longest_title = 140;

int widest(const std::vector<Tick>& ticks) {
  int width = 0;
  for (const auto& tick : ticks) width = std::max(width, text_width(tick.label, longest_tick));
  return width;
}

std::string tick_list(const std::vector<Tick>& ticks) {
  std::vector<std::string> entries;
  for (const auto& tick : ticks) {
    std::string label;  // gnuplot takes it for a format
    for (const char c : printable(tick.label, longest_tick)) label.append(c == '%' ? 2 : 1, c);
    entries.push_back(
        fmt::format("{} {:.6f} {:d}", literal(label), std::clamp(tick.place, 0.0, 1.0), label.empty()));
  }
  return fmt::format("({})", fmt::join(entries, ", "));
}

/// Writes a figure's script. Every position is ours, so that a raster meets the pixels of the frame.
class Script {
 public:
  explicit Script(const Figure& figure)
      : figure_(figure),
        x_ticks_(figure.x.ticks(std::max(2, figure.width / 170))),
        y_ticks_(figure.y.ticks(std::max(2, figure.height / 140))),
        bar_ticks_(figure.bar ? figure.bar->scale.ticks(std::max(2, figure.height / 140))
                              : std::vector<Tick>()),
        left_(widest(y_ticks_) + 100),
        width_(left_ + figure.width +
               (figure.bar ? bar_width + widest(bar_ticks_) + 125 : 25 + widest(x_ticks_) / 2)) {
    // A narrow frame stands in the middle of a page that has room for its title and its legend.
    int wanted = std::min(1000, text_width(figure.title, longest_title));
    for (const auto& entry : figure.legend) wanted = std::max(wanted, left_ + width_of(entry));
    padding_ = std::max(0, wanted - width_);
    left_ += padding_ / 2;
    width_ += padding_;
    lay_out_legend();
    bottom_ = 130 + legend_rows_ * line_height;
    height_ = bottom_ + figure.height + (figure.title.empty() ? 40 : 95);
  }

  std::string write(const std::string& format, const std::filesystem::path& output) {
    set_terminal(format);
    add("set output {}", literal(std::filesystem::absolute(output).string()));  // a leading | would be a pipe
    set_frame();
    if (figure_.bar) set_bar();
    set_legend();
    for (const auto& band : figure_.bands)
      add("set object rect from {},0 to {},1 behind fc rgb {} fs solid noborder", band.from, band.to,
          band.colour);
    draw();
    add("unset output");
    return std::move(text_);
  }

 private:
  template <class... Arguments>
  void add(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Arguments>(arguments)...);
    text_ += '\n';
  }

  std::string at(double x, double y) const {
    return fmt::format("screen {:.6f},{:.6f}", x / width_, y / height_);
  }

  /// Each terminal has its own units for text and dots. A PDF has 144 of our pixels to the inch.
  void set_terminal(const std::string& format) {
    std::string terminal = fmt::format("pngcairo size {},{}", width_, height_);
    if (format == "svg") {
      terminal = fmt::format("svg size {},{} dynamic background 'white'", width_, height_);
      font_size_ = 28, dot_unit_ = 1 / 21.0;
    } else if (format == "pdf") {
      terminal = fmt::format("pdfcairo size {}in,{}in fontscale 1", width_ / 144.0, height_ / 144.0);
      font_size_ = 10.5, dot_unit_ = 1 / 12.0;
    }
    add("set encoding utf8");
    add("set terminal {} font 'DejaVu Sans,{}' noenhanced rounded", terminal, font_size_);
  }

  void set_frame() {
    const double left = left_, bottom = bottom_, right = left + figure_.width, top = bottom + figure_.height;
    add("set lmargin at screen {}; set rmargin at screen {}", left / width_, right / width_);
    add("set bmargin at screen {}; set tmargin at screen {}", bottom / height_, top / height_);
    add("set xrange [0:1]; set yrange [0:1]; set cbrange [0:1]; unset key; unset colorbox");
    add("set border front lw 1.8 lc rgb {}; set clip two; set tics out nomirror scale 0.7,0.4", ink);
    add("set xtics {}", tick_list(x_ticks_));
    add("set ytics {}", tick_list(y_ticks_));
    set_label(figure_.x.label, (left + right) / 2, bottom - 92, false);
    set_label(figure_.y.label, 38 + padding_ / 2.0, (bottom + top) / 2, true);
    const int room = width_ - 60, needed = std::max(1, text_width(figure_.title, longest_title));
    add("set label {} at {} center font ',{:.1f}'", caption(figure_.title, longest_title),
        at(needed > figure_.width ? width_ / 2.0 : (left + right) / 2, top + 46),
        font_size_ * std::min(1.12, 1.1 * room / needed));
  }

  void set_bar() {
    const auto& colours = figure_.bar->colours;
    std::vector<std::string> stops;
    for (std::size_t i = 0; i < colours.size(); ++i)
      stops.push_back(fmt::format("{} '#{:06x}'", i, colours[i]));
    add("set palette defined ({})", fmt::join(stops, ", "));
    add("set colorbox user origin {} size {}", at(left_ + figure_.width + 28, bottom_),
        at(bar_width, figure_.height));
    add("set cbtics {}", tick_list(bar_ticks_));
    set_label(figure_.bar->scale.label, width_ - 38 - padding_ / 2.0, bottom_ + figure_.height / 2.0, true);
  }

  /// In smaller letters, if it would leave the page.
  void set_label(const std::string& text, double x, double y, bool upright) {
    const double room = 2 * (upright ? std::min(y, height_ - y) : std::min(x, width_ - x));
    add("set label {} at {} center rotate by {} font ',{:.1f}'", caption(text, longest_title), at(x, y),
        upright ? 90 : 0, font_size_ * std::min(1.0, room / std::max(1, text_width(text, longest_title))));
  }

  static int width_of(const LegendEntry& entry) {
    return (entry.is_heading ? 24 : 92) + text_width(entry.text, longest_legend);
  }

  void lay_out_legend() {
    int x = width_;
    for (const auto& entry : figure_.legend) {
      const int width = width_of(entry);
      if (x + width > width_) x = left_ - padding_ / 2, ++legend_rows_;
      legend_places_.emplace_back(x, legend_rows_);
      x += width;
    }
  }

  void set_legend() {
    for (std::size_t i = 0; i < figure_.legend.size(); ++i) {
      const auto& entry = figure_.legend[i];
      const int x = legend_places_[i].first, y = bottom_ - 98 - legend_places_[i].second * line_height;
      if (entry.stroke) {
        add("set arrow from {} to {} nohead lw 5 dt {} lc rgb {}", at(x, y), at(x + 52, y),
            entry.stroke == Stroke::dashes ? dash_pattern : "solid", entry.colour);
      } else if (!entry.is_heading) {
        add("set object rect from {} to {} noclip fc rgb {} fs solid border rgb {}", at(x + 14, y - 13),
            at(x + 52, y + 13), entry.colour, ink);
      }
      add("set label {} at {} left", caption(entry.text, longest_legend),
          at(entry.is_heading ? x : x + 66, y));
    }
  }

  std::string layer_of(const Trace& trace) const {
    if (trace.stroke == Stroke::dots)
      return fmt::format("'-' using 1:2:3 with points pt 7 ps {} lw 0.01 lc rgb variable",
                         trace.size * dot_unit_);
    if (trace.stroke == Stroke::line)
      return fmt::format("'-' using 1:2:3 with lines lw {} lc rgb variable", trace.size);
    // With a colour for each segment the pattern would begin anew in each, and short ones would look solid.
    const auto first = std::find_if(trace.marks.begin(), trace.marks.end(),
                                    [](const Mark& mark) { return std::isfinite(mark.x); });
    return fmt::format("'-' using 1:2 with lines lw {} dt {} lc rgb {}", trace.size, dash_pattern,
                       first == trace.marks.end() ? ink : first->colour);
  }

  void draw() {
    const int columns = figure_.width, rows = figure_.height;
    std::vector<std::string> layers;
    if (!figure_.raster.empty())
      layers.push_back(
          fmt::format("'-' binary array=({},{}) dx={} dy={} origin=({},{}) format='%uchar' with rgbimage",
                      columns, rows, 1.0 / columns, 1.0 / rows, 0.5 / columns, 0.5 / rows));
    for (const auto& trace : figure_.traces) layers.push_back(layer_of(trace));
    layers.emplace_back("-1 with lines lc palette frac 0");  // out of sight; it brings the colour bar
    add("plot {}", fmt::join(layers, ", "));
    for (const Rgb pixel : figure_.raster)
      for (int c = 0; c < 3; ++c) text_ += static_cast<char>(channel(pixel, c));
    for (const auto& trace : figure_.traces) add_marks(trace.marks);
  }

  void add_marks(const std::vector<Mark>& marks) {
    add("-1 -1 0\n");  // gnuplot complains of a trace without points
    for (const auto& mark : marks) {
      if (std::isfinite(mark.x + mark.y)) {
        add("{:.5f} {:.5f} {}", mark.x, mark.y, mark.colour);
      } else if (!text_.ends_with("\n\n")) {
        add("");
      }
    }
    add("e");
  }

  static constexpr const char* dash_pattern = "(8,12)";

  const Figure& figure_;
  std::vector<Tick> x_ticks_, y_ticks_, bar_ticks_;
  int left_, width_, padding_ = 0, bottom_ = 0, height_ = 0, legend_rows_ = 0;
  std::vector<std::pair<int, int>> legend_places_;  ///< The pixel at which each starts, and its row from 1.
  double dot_unit_ = 1 / 6.0, font_size_ = 21;
  std::string text_;
};

}  // namespace

std::string picture_format(const std::filesystem::path& picture) {
  std::string ending = picture.extension();
  for (char& c : ending) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (ending != ".png" && ending != ".svg" && ending != ".pdf")
    refuse(picture.string(), "the name does not tell the picture's format", "end it in .png, .svg or .pdf");
  return ending.substr(1);
}

std::string gnuplot_script(const Figure& figure, const std::string& format,
                           const std::filesystem::path& output) {
  return Script(figure).write(format, output);
}

}  // namespace twinleap::plot
