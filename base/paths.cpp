#include "base/paths.hpp"

#include <functional>

#include "base/text.hpp"

namespace asmkit {

std::string quote_path(std::string_view path) { return "'" + printable(path) + "'"; }

std::string directory_of(std::string_view path) { return std::string(path.substr(0, path.rfind('/') + 1)); }

std::string_view file_name_of(std::string_view path) { return path.substr(path.rfind('/') + 1); }

std::string_view extension_of(std::string_view path) {
  const std::string_view name = file_name_of(path);
  const std::size_t dot = name.rfind('.');
  return dot == std::string_view::npos || dot == 0 ? std::string_view{} : name.substr(dot);
}

std::string with_extension(std::string_view path, std::string_view extension) {
  path.remove_suffix(extension_of(path).size());
  return std::string(path).append(extension);
}

bool is_absolute(std::string_view path) {
  const bool on_a_drive =
      path.size() > 2 && path.substr(1, 2) == ":/" && to_lower(path[0]) >= 'a' && to_lower(path[0]) <= 'z';
  return on_a_drive || path.starts_with('/');
}

std::string join_path(std::string_view directory, std::string_view name) {
  if (directory.empty() || is_absolute(name)) return std::string(name);
  return std::string(directory).append(directory.ends_with('/') ? "" : "/").append(name);
}

std::string simplify_path(std::string_view path) {
  // On Windows, two slashes at the start name another computer.
  const std::size_t slashes = path.starts_with("//") ? 2 : 1;
  const std::string_view root = is_absolute(path) ? path.substr(0, path.find('/') + slashes) : "";
  std::vector<std::string_view> parts;
  for (const std::string_view part : split(path.substr(root.size()), '/')) {
    if (part == ".." && !parts.empty() && parts.back() != "..") {
      parts.pop_back();
    } else if (!part.empty() && part != "." && (part != ".." || root.empty())) {
      parts.push_back(part);
    }
  }
  return std::string(root) + joined(parts, "/", std::identity{});
}

}  // namespace asmkit
