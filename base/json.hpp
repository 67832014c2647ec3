#pragma once

#include <nlohmann/json.hpp>

#include "base/file_system.hpp"
#include "base/paths.hpp"

namespace asmkit {

/// `text` is that of `file`, or a copy with the same offsets. Throws Failure, with `hint`.
inline nlohmann::json parse_json(std::string_view text, FileId file, Sources& sources,
                                 const std::string& hint = {}) {
  const std::string& path = sources.file(file).name();
  const auto shallow = [&](int depth, nlohmann::json::parse_event_t /*event*/, nlohmann::json& /*value*/) {
    if (depth > static_cast<int>(limits::nesting))
      throw Failure(ErrorCode::BadFile, quote_path(path) + " is nested too deep", hint);
    return true;
  };
  try {
    return nlohmann::json::parse(text, shallow);
  } catch (const nlohmann::json::parse_error& error) {
    const auto offset =
        static_cast<std::uint32_t>(std::max<std::size_t>(std::min(error.byte, text.size()), 1) - 1);
    throw Failure(ErrorCode::BadFile, Location{sources.add_origin({file, OriginKind::File, {}, 0}), offset},
                  "this is not valid JSON");
  } catch (const nlohmann::json::exception&) {
    throw Failure(ErrorCode::BadFile, quote_path(path) + " is not valid JSON", hint);
  }
}

/// Reads a JSON file in any encoding. Throws Failure, with `hint`.
inline nlohmann::json read_json(FileSystem& files, const std::string& path, Sources& sources,
                                const std::string& hint = {}) {
  const FileId file = add_text_file(sources, path, files.read(path, limits::json_octets));
  return parse_json(sources.file(file).text(), file, sources, hint);
}

}  // namespace asmkit
