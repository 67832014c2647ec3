#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

namespace asmkit {

/// Editors send whatever their buffers hold, so bad UTF-8 and lone surrogates are taken, as U+FFFD. Throws
/// Failure if the rest is no JSON, or is nested too deep.
nlohmann::json parse_message(std::string_view text);
/// Bad UTF-8, as in a file's name, is written as U+FFFD.
std::string write_message(const nlohmann::json& message);

}  // namespace asmkit
