#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace asmkit {

std::string to_base64(std::string_view octets);
/// Nothing if the text has a character that base 64 does not.
std::optional<std::string> from_base64(std::string_view text);

}  // namespace asmkit
