#pragma once

#include <span>
#include <string>

/// The `expected:` and `found:` lines of a failed check. Of long ones they show the part that differs.
namespace asmkit {

std::string compare_words(std::span<const std::uint64_t> expected, std::span<const std::uint64_t> found,
                          unsigned word_bits);
std::string compare_texts(std::string_view expected, std::string_view found);

}  // namespace asmkit
