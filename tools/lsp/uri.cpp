#include "tools/lsp/uri.hpp"

#include <fmt/format.h>

#include "base/paths.hpp"
#include "base/text.hpp"

namespace asmkit::lsp {
namespace {

std::string percent_decoded(std::string_view text) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool escape = text[i] == '%' && i + 2 < text.size() && digit_value(text[i + 1]) < 16 &&
                        digit_value(text[i + 2]) < 16;
    decoded += escape ? static_cast<char>(16 * digit_value(text[i + 1]) + digit_value(text[i + 2])) : text[i];
    if (escape) i += 2;
  }
  return decoded;
}

bool begins_with_drive(std::string_view path) { return is_absolute(path) && !path.starts_with('/'); }

}  // namespace

std::optional<std::string> path_of_uri(std::string_view uri) {
  constexpr std::string_view scheme = "file:";
  if (to_lower(uri.substr(0, scheme.size())) != scheme) return std::nullopt;
  uri.remove_prefix(scheme.size());
  // Any other host stays, as on Windows //host/share is a path.
  for (const std::string_view this_host : {"///", "//localhost/"}) {
    if (uri.starts_with(this_host)) uri.remove_prefix(this_host.size() - 1);
  }
  std::string path = percent_decoded(uri);
  if (!path.starts_with('/') || path.find('\0') != std::string::npos) return std::nullopt;
  if (begins_with_drive(std::string_view(path).substr(1))) path.erase(0, 1);
  return path;
}

std::string uri_of_path(std::string_view path) {
  const std::string_view start = begins_with_drive(path) ? "///" : (path.starts_with("//") ? "" : "//");
  return fmt::format("file:{}{}", start, percent_encoded(path, "/:-._~"));
}

std::string percent_encoded(std::string_view text, std::string_view kept) {
  std::string encoded;
  for (const char c : text) {
    const bool plain = (to_lower(c) >= 'a' && to_lower(c) <= 'z') || digit_value(c) < 10 ||
                       kept.find(c) != std::string_view::npos;
    encoded += plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return encoded;
}

}  // namespace asmkit::lsp
