#include <fmt/format.h>

#include "base/fixed_point.hpp"
#include "emu/tml/records.hpp"

namespace asmkit::tml {

std::string motion_csv(std::span<const MotionPoint> points, const Setup& setup) {
  std::string text = "time_ms,position,speed,inputs,outputs\n";
  Samples time = 0;
  for (const MotionPoint& point : points) {
    text += fmt::format("{},{},{},{},{}\n", setup.milliseconds(time++), point.position,
                        fixed_point_text(point.speed), point.inputs, point.outputs);
  }
  return text;
}

}  // namespace asmkit::tml
