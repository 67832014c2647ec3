#include "emu/chip32/journal.hpp"

#include <fmt/format.h>

namespace asmkit::chip32 {
namespace {

constexpr std::size_t most_lines_in_a_run = 200;
constexpr std::uint64_t most_lines_alike = 8;

}  // namespace

void Journal::begin_run(std::uint32_t slot) {
  if (!wanted_) return;
  text_ += omissions() + fmt::format("Run {}, for slot {}:\n", ++runs_, slot);
  lines_in_run_ = 0;
  omitted_ = 0;
  last_operation_ = {};
}

bool Journal::admit(std::string_view operation) {
  in_a_row_ = operation == last_operation_ ? in_a_row_ + 1 : 1;
  last_operation_ = operation;
  // Each `loadf` has its line, as a loader has one for each slot.
  const bool is_repetition = in_a_row_ > most_lines_alike && operation != "loadf";
  const bool admitted = operation == "exit" || (!is_repetition && lines_in_run_ < most_lines_in_a_run);
  if (!admitted) ++omitted_;
  return admitted;
}

void Journal::write(std::string_view operation, const std::string& description) {
  text_ += omissions() + fmt::format("  {} {}\n", operation, description);
  omitted_ = 0;
  ++lines_in_run_;
}

std::string Journal::omissions() const {
  return omitted_ == 0 ? "" : fmt::format("  ... and {} more\n", omitted_);
}

}  // namespace asmkit::chip32
