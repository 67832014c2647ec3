#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace asmkit::lsp {

/// Nothing unless it is a `file:` URI.
std::optional<std::string> path_of_uri(std::string_view uri);
/// `path` is absolute.
std::string uri_of_path(std::string_view path);
/// With `%XX` for each octet that is no letter or digit, and not among `kept`.
std::string percent_encoded(std::string_view text, std::string_view kept);

}  // namespace asmkit::lsp
