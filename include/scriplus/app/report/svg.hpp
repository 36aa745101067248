// The report's drawings, as SVG for a page that has the style sheet of report_page.hpp.
#pragma once

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>
#include <string>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/report/axis.hpp"
#include "scriplus/app/report/bitmap.hpp"
#include "scriplus/app/report/figures.hpp"

namespace scriplus::app::detail {

// The horizontal axis, from t = 0.
struct TimeAxis {
  double end;
  std::string label;
};

inline constexpr double full_width = 920, left = 76, width = 768;
inline constexpr double below_axis = 50;  // room for its ticks and label

// The part of the drawing's height that a pair of axes takes.
struct Panel {
  double top, height;

  double bottom() const { return top + height; }
  double y(double position) const { return bottom() - position * height; }
};

// Of the points in each column of pixels the lowest and the highest, which look like them all.
inline std::vector<std::size_t> visible_points(const Curve& curve, const Axis& across,
                                               const Axis& up) {
  const auto column = [&](std::size_t i) {
    return std::floor(width * across.position(curve.times[i]));
  };
  const auto height = [&](std::size_t i) { return up.position(curve.values[i]); };
  std::vector<std::size_t> points;
  for (std::size_t first = 0, next = 0; first < curve.times.size(); first = next) {
    std::size_t lowest = first, highest = first;
    for (; next < curve.times.size() && column(next) == column(first); ++next) {
      if (height(next) < height(lowest)) lowest = next;
      if (height(next) > height(highest)) highest = next;
    }
    points.push_back(std::min(lowest, highest));
    if (lowest != highest) points.push_back(std::max(lowest, highest));
  }
  std::erase_if(points, [&](std::size_t i) { return !std::isfinite(curve.values[i]); });
  return points;
}

class Drawing {
 public:
  Drawing(const std::string& title, double height, const TimeAxis& time)
      : time_(Axis::linear(0, time.end, 8)), time_label_(time.label + time_.factor) {
    out_ << std::fixed << std::setprecision(1) << "<svg role='img' aria-label='" << escaped(title)
         << "' viewBox='0 0 " << full_width << ' ' << height << "'>\n";
  }

  std::string finish() { return out_.str() + "</svg>\n"; }

  void plot(const Panel& panel, const Plot& plot) {
    const Axis up = Axis::fitting(plot, static_cast<int>(panel.height / 34));
    for (const Tick& tick : up.ticks) line("grid", left, panel.y(tick.position), width, 0);
    for (const Tick& tick : time_.ticks) line("grid", x(tick.position), panel.top, 0, panel.height);
    // An inner svg element cuts off what lies outside it.
    out_ << "<svg" << box(left, width, panel) << ">\n";
    int colour = -1;
    double legend = left;
    std::vector<std::string> styles;
    for (const Curve& curve : plot.curves) {
      styles.push_back(curve.is_fit ? "curve fit" : "curve c" + std::to_string(++colour % 5));
      out_ << "<polyline class='" << styles.back() << "' points='";
      for (const std::size_t i : visible_points(curve, time_, up)) {
        out_ << width * time_.position(curve.times[i]) << ','
             << panel.height * std::clamp(1 - up.position(curve.values[i]), -1.0, 2.0) << ' ';
      }
      out_ << "'/>\n";
    }
    out_ << "</svg>\n";
    for (std::size_t k = 0; k < plot.curves.size(); ++k) {
      const std::string& label = plot.curves[k].label;
      if (label.empty()) continue;
      line(styles[k], legend, panel.top - 15, 22, 0);
      text("start", legend + 28, panel.top - 15, label);
      const auto letters = std::ranges::count_if(label, [](char c) { return (c & 0xc0) != 0x80; });
      legend += 50 + 7.0 * static_cast<double>(letters);
    }
    frame(panel, up.ticks, plot.quantity + up.factor);
  }

  void frame(const Panel& panel, const std::vector<Tick>& ticks, const std::string& label) {
    out_ << "<rect class='axis'" << box(left, width, panel) << "/>\n";
    for (const Tick& tick : ticks) {
      line("axis", left, panel.y(tick.position), -4, 0);
      text("end", left - 8, panel.y(tick.position), tick.label);
    }
    upright(16, panel, label);
  }

  void time_axis(const Panel& panel) {
    for (const Tick& tick : time_.ticks) {
      line("axis", x(tick.position), panel.bottom(), 0, 4);
      text("middle", x(tick.position), panel.bottom() + 16, tick.label);
    }
    text("middle", x(0.5), panel.bottom() + 37, time_label_);
  }

  void image(double from, double extent, const Panel& panel, const std::string& address) {
    out_ << "<image preserveAspectRatio='none'" << box(from, extent, panel) << " href='" << address
         << "'/>\n";
  }

  void text(const char* anchor, double x, double y, const std::string& words) {
    out_ << "<text text-anchor='" << anchor << "' x='" << x << "' y='" << y + 4.5 << "'>"
         << escaped(words) << "</text>\n";
  }

  void upright(double x, const Panel& panel, const std::string& words) {
    out_ << "<g transform='translate(" << x << ' ' << panel.y(0.5) << ") rotate(-90)'>";
    text("middle", 0, 0, words);
    out_ << "</g>\n";
  }

 private:
  static double x(double position) { return left + position * width; }

  static std::string box(double from, double extent, const Panel& panel) {
    return " x='" + exact(from) + "' y='" + exact(panel.top) + "' width='" + exact(extent) +
           "' height='" + exact(panel.height) + '\'';
  }

  void line(const std::string& style, double x, double y, double across, double down) {
    out_ << "<path class='" << style << "' d='M" << x << ' ' << y << 'l' << across << ' ' << down
         << "'/>\n";
  }

  std::ostringstream out_;
  Axis time_;
  std::string time_label_;
};

// Linear near zero and logarithmic beyond, so that a wave stays visible as it dies away.
struct ColourScale {
  static constexpr double range = 1e3;
  double peak;

  // An inverse hyperbolic sine, to the few digits that a colour needs.
  double shade(double value) const {
    const auto x = static_cast<float>(range * (value / peak));
    return std::copysign(std::log(std::abs(x) + std::sqrt(x * x + 1)), x) * (1 / std::asinh(range));
  }
};

inline double between_samples(const std::vector<double>& profile, double position) {
  if (profile.size() < 2) return NAN;
  const double place = position * static_cast<double>(profile.size() - 1);
  const auto k = std::min(static_cast<std::size_t>(place), profile.size() - 2);
  return profile[k] + (profile[k + 1] - profile[k]) * (place - static_cast<double>(k));
}

inline void colour_bar(Drawing& drawing, const Panel& panel, const ColourScale& scale,
                       const std::string& label) {
  const double from = left + width + 8;
  drawing.image(from, 9, panel, bitmap(1, 255, [](double, double down) { return 1 - 2 * down; }));
  const auto mark = [&](double value, const std::string& words) {
    drawing.text("start", from + 12, panel.y((1 + scale.shade(value)) / 2), words);
  };
  mark(0, "0");
  const int top = static_cast<int>(std::floor(std::log10(scale.peak)));
  for (int exponent = top; scale.shade(std::pow(10, exponent)) > 0.15; --exponent) {
    mark(std::pow(10, exponent), power_of_ten(exponent));
    mark(-std::pow(10, exponent), "−" + power_of_ten(exponent));
  }
  drawing.upright(full_width - 8, panel, label);
}

// Its size is bounded, however many points the curves have.
inline std::string draw(const Plot& plot, const TimeAxis& time) {
  const Panel panel{32, 240};
  Drawing drawing(plot.title, panel.bottom() + below_axis, time);
  drawing.plot(panel, plot);
  drawing.time_axis(panel);
  return drawing.finish();
}

// The waveform above the picture of these profiles, each of which belongs to one of the times.
inline std::string draw(const Plot& waveform, const Picture& picture,
                        const std::vector<double>& times,
                        const std::vector<std::vector<double>>& profiles, const TimeAxis& time) {
  ColourScale scale{0};
  for (const std::vector<double>& profile : profiles) {
    for (const double value : profile) {
      if (std::isfinite(value)) scale.peak = std::max(scale.peak, std::abs(value));
    }
  }
  if (scale.peak < 1e-290) scale.peak = 1;

  const Panel above{32, 140}, below{184, 250};
  Drawing drawing(waveform.title, below.bottom() + below_axis, time);
  drawing.plot(above, waveform);
  std::size_t later = 1;  // the columns come from left to right
  const auto shade = [&](double across, double down) {
    const double t = across * time.end;
    while (later < times.size() && times[later] <= t) ++later;
    double value = between_samples(profiles[later - 1], down);
    if (later < times.size()) {
      const double share = (t - times[later - 1]) / (times[later] - times[later - 1]);
      value += share * (between_samples(profiles[later], down) - value);
    }
    return scale.shade(value);
  };
  drawing.image(left, width, below, bitmap(static_cast<int>(width), 125, shade));
  std::vector<Tick> radii = picture.radii;
  for (Tick& tick : radii) tick.position = 1 - tick.position;
  drawing.frame(below, radii, picture.radius);
  drawing.time_axis(below);
  colour_bar(drawing, below, scale, picture.quantity);
  return drawing.finish();
}

}  // namespace scriplus::app::detail
