#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/fixed_point.hpp"
#include "emu/tml/records.hpp"

// The plot has a panel for the position and one for the speed, and under them a lane for each input and
// output that is ever 1. All share the axis of time. No text in it comes from the user.

namespace asmkit::tml {
namespace {

// In pixels.
constexpr double page_width = 800;
constexpr double plot_left = 96;
constexpr double plot_right = page_width - 32;
constexpr double panel_height = 150;
constexpr double title_height = 32;
constexpr double lane_height = 14;
constexpr double lane_gap = 12;
constexpr double footer_height = 48;

using Signal = std::function<double(const MotionPoint&)>;

/// Maps a range of values to a range of pixels.
struct Ruler {
  double least;
  double greatest;
  double first_pixel;
  double last_pixel;

  [[nodiscard]] double pixel(double value) const {
    return first_pixel + (value - least) / (greatest - least) * (last_pixel - first_pixel);
  }
};

/// 1, 2 or 5 times a power of ten, such that `span` holds no more than `most` steps.
double round_step(double span, double most) {
  for (double power = 1e-6;; power *= 10) {
    for (const double factor : {1.0, 2.0, 5.0}) {
      if (span <= factor * power * most * 1.000001) return factor * power;
    }
  }
}

/// The multiples of `step` on the ruler.
std::vector<double> marks_on(const Ruler& ruler, double step) {
  std::vector<double> marks;
  const std::int64_t last = std::llround(std::floor(ruler.greatest / step + 1e-3));
  for (std::int64_t count = std::llround(ruler.least / step); count <= last; ++count)
    marks.push_back(static_cast<double>(count) * step);
  return marks;
}

class Plot {
 public:
  Plot(std::span<const MotionPoint> points, const Setup& setup) : points_(points) {
    const double milliseconds = setup.milliseconds(last_sample());
    in_seconds_ = milliseconds >= 2000;
    time_ = {0, in_seconds_ ? milliseconds / 1000 : milliseconds, plot_left, plot_right};
    time_marks_ = marks_on(time_, round_step(time_.greatest, 10));
  }

  void add_panel(std::string_view title, std::string_view colour, const Signal& signal) {
    double least = signal(points_[0]);
    double greatest = least;
    for (const MotionPoint& point : points_) {
      least = std::min(least, signal(point));
      greatest = std::max(greatest, signal(point));
    }
    if (least == greatest) {
      --least;
      ++greatest;
    }
    const double step = round_step(greatest - least, 5);
    const double top = bottom_ + title_height;
    bottom_ = top + panel_height;
    const Ruler ruler{std::floor(least / step + 1e-6) * step, std::ceil(greatest / step - 1e-6) * step,
                      bottom_, top};
    add_text(plot_left, top - 10, "start", title);
    for (const double mark : marks_on(ruler, step)) {
      add_grid_line(plot_left, ruler.pixel(mark), plot_right, ruler.pixel(mark));
      add_text(plot_left - 8, ruler.pixel(mark) + 4, "end", fmt::format("{:.11g}", mark));
    }
    for (const double mark : time_marks_) add_grid_line(time_.pixel(mark), top, time_.pixel(mark), bottom_);
    add_curve(ruler, colour, signal, false);
  }

  void add_lanes(std::string_view prefix, std::string_view colour, Word MotionPoint::*levels) {
    unsigned ever_set = 0;
    for (const MotionPoint& point : points_) ever_set |= point.*levels;
    for (unsigned bit = 0; (ever_set >> bit) != 0; ++bit) {
      if (((ever_set >> bit) & 1) == 0) continue;
      bottom_ += lane_gap + lane_height;
      add_text(plot_left - 8, bottom_ - 2, "end", fmt::format("{}{}", prefix, bit));
      add_curve(
          {0, 1, bottom_, bottom_ - lane_height}, colour,
          [&](const MotionPoint& point) { return (point.*levels >> bit) & 1; }, true);
    }
  }

  std::string finish() {
    for (const double mark : time_marks_)
      add_text(time_.pixel(mark), bottom_ + 20, "middle", fmt::format("{:.11g}", mark));
    add_text((plot_left + plot_right) / 2, bottom_ + 38, "middle", in_seconds_ ? "time, s" : "time, ms");
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" font-family="sans-serif" font-size="12">
<title>Position and speed of an ideal axis</title>
<rect width="{0}" height="{1}" fill="white"/>
{2}</svg>
)",
        page_width, bottom_ + footer_height, body_);
  }

 private:
  /// At least 1, so that a run that took no time has a plot too.
  [[nodiscard]] std::size_t last_sample() const { return std::max<std::size_t>(points_.size() - 1, 1); }

  void add_text(double x, double y, std::string_view anchor, std::string_view text) {
    body_ +=
        fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\">{}</text>\n", x, y, anchor, text);
  }

  void add_grid_line(double x1, double y1, double x2, double y2) {
    body_ += fmt::format("<path d=\"M{:.1f},{:.1f} {:.1f},{:.1f}\" stroke=\"#ddd\"/>\n", x1, y1, x2, y2);
  }

  /// The samples worth drawing: in each column of pixels the lowest and the highest, so that no spike is
  /// lost, and the last.
  [[nodiscard]] std::vector<std::size_t> telling_samples(const Signal& signal) const {
    const auto per_column = 1 + points_.size() / static_cast<std::size_t>(plot_right - plot_left);
    std::vector<std::size_t> samples;
    for (std::size_t first = 0; first < points_.size(); first += per_column) {
      const auto column = points_.subspan(first, std::min(per_column, points_.size() - first));
      const auto [lowest, highest] = std::minmax_element(
          column.begin(), column.end(),
          [&](const MotionPoint& a, const MotionPoint& b) { return signal(a) < signal(b); });
      for (const auto chosen : {std::min(lowest, highest), std::max(lowest, highest), column.end() - 1}) {
        const std::size_t sample = first + static_cast<std::size_t>(chosen - column.begin());
        if (samples.empty() || sample != samples.back()) samples.push_back(sample);
      }
    }
    if (samples.front() != 0) samples.insert(samples.begin(), 0);
    return samples;
  }

  /// A curve `in_steps` keeps each value until the next.
  void add_curve(const Ruler& ruler, std::string_view colour, const Signal& signal, bool in_steps) {
    const Ruler across{0, static_cast<double>(last_sample()), plot_left, plot_right};
    const std::vector<std::size_t> samples = telling_samples(signal);
    const auto height = [&](std::size_t index) { return ruler.pixel(signal(points_[samples[index]])); };
    std::string path = fmt::format("M{:.1f},{:.1f}", plot_left, height(0));
    for (std::size_t i = 1; i < samples.size(); ++i) {
      const bool turns_next = !in_steps && i + 1 < samples.size() && height(i + 1) != height(i);
      if (height(i) == height(i - 1) && !turns_next) continue;
      path += fmt::format(fmt::runtime(in_steps ? "H{:.1f}V{:.1f}" : "L{:.1f},{:.1f}"),
                          across.pixel(static_cast<double>(samples[i])), height(i));
    }
    body_ += fmt::format(
        "<path d=\"{}H{:.1f}\" fill=\"none\" stroke=\"{}\" stroke-width=\"1.5\" "
        "stroke-linejoin=\"round\"/>\n",
        path, plot_right, colour);
  }

  std::span<const MotionPoint> points_;
  bool in_seconds_ = false;
  Ruler time_{};
  std::vector<double> time_marks_;
  std::string body_;
  /// How far down the page is filled.
  double bottom_ = 0;
};

}  // namespace

std::string motion_svg(std::span<const MotionPoint> points, const Setup& setup) {
  Plot plot(points, setup);
  plot.add_panel("position, counts", "#1f5fbf", [](const MotionPoint& point) { return point.position; });
  plot.add_panel("speed, counts a sample", "#c8500a",
                 [](const MotionPoint& point) { return static_cast<double>(point.speed) / fixed_point_one; });
  plot.add_lanes("IN", "#2a7f3f", &MotionPoint::inputs);
  plot.add_lanes("OUT", "#7a3fa0", &MotionPoint::outputs);
  return plot.finish();
}

}  // namespace asmkit::tml
