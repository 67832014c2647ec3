#include "base/diagnostics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/encoding.hpp"

namespace asmkit {

Diagnostic& Diagnostic::hint(std::string text) {
  advice = std::move(text);
  return *this;
}

Diagnostic& Diagnostic::note(Location at, std::string text) {
  notes.push_back({at, std::move(text)});
  return *this;
}

Diagnostic& Diagnostics::add(Severity severity, Location at, std::string message) {
  const std::size_t count = severity == Severity::Error ? ++errors_ : ++warnings_;
  if (count > cap_) return discarded_ = {};
  return kept_.emplace_back(Diagnostic{severity, at, std::move(message), {}, {}});
}

Diagnostic& Diagnostics::error(Location at, std::string message) {
  return add(Severity::Error, at, std::move(message));
}

Diagnostic& Diagnostics::warn(Warning warning, Location at, std::string message) {
  if (!wants(warning)) return discarded_ = {};
  const bool fatal = policy_.is_error(warning);
  message += fmt::format(" [-W{}{}]", fatal ? "error=" : "", name_of(warning));
  return add(fatal ? Severity::Error : Severity::Warning, at, std::move(message));
}

bool Diagnostics::wants_optional() const {
  return std::ranges::any_of(
      all_warnings, [this](const WarningInfo& info) { return !info.on_by_default && wants(info.id); });
}

void Diagnostics::report(const Failure& failure) {
  error(failure.location, failure.what()).hint(failure.hint);
}

FileId add_text_file(Sources& sources, std::string name, std::string raw) {
  DecodedText decoded = decode_text(std::move(raw));
  const FileId file = sources.add_file(std::move(name), std::move(decoded.text), decoded.guessed,
                                       std::move(decoded.stray_returns));
  if (decoded.problem) {
    const Location at{sources.add_origin({file, OriginKind::File, {}, 0}),
                      static_cast<std::uint32_t>(decoded.problem->offset)};
    throw Failure(at, decoded.problem->message);
  }
  return file;
}

}  // namespace asmkit
