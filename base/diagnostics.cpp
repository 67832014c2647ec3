#include "base/diagnostics.hpp"

#include <algorithm>

#include "base/encoding.hpp"

namespace asmkit {

std::string_view Diagnostic::code_name() const {
  return std::visit([](auto kind) { return name_of(kind); }, code);
}

Diagnostic& Diagnostic::hint(std::string text) {
  advice = std::move(text);
  return *this;
}

Diagnostic& Diagnostic::note(SourceRange at, std::string text) {
  notes.push_back({at, std::move(text)});
  return *this;
}

Diagnostic& Diagnostics::add(Diagnostic diagnostic) {
  const std::size_t count = diagnostic.severity == Severity::Error ? ++errors_ : ++warnings_;
  if (count > cap_) return discarded_ = {};
  return kept_.emplace_back(std::move(diagnostic));
}

Diagnostic& Diagnostics::error(ErrorCode code, SourceRange at, std::string message) {
  return add({Severity::Error, code, at, std::move(message)});
}

Diagnostic& Diagnostics::warn(Warning warning, SourceRange at, std::string message) {
  if (!wants(warning)) return discarded_ = {};
  return add(
      {policy_.is_error(warning) ? Severity::Error : Severity::Warning, warning, at, std::move(message)});
}

bool Diagnostics::wants_optional() const {
  return std::ranges::any_of(
      all_warnings, [this](const WarningInfo& info) { return !info.on_by_default && wants(info.id); });
}

Diagnostic& Diagnostics::report(const Failure& failure) {
  return error(failure.code, failure.range, failure.what()).hint(failure.hint);
}

FileId add_text_file(Sources& sources, std::string name, std::string raw) {
  DecodedText decoded = decode_text(std::move(raw));
  const FileId file = sources.add_file(std::move(name), std::move(decoded.text), decoded.guessed,
                                       std::move(decoded.stray_returns));
  if (decoded.problem) {
    const Location at{sources.add_origin({file, OriginKind::File, {}, 0}),
                      static_cast<std::uint32_t>(decoded.problem->offset)};
    throw Failure(ErrorCode::Encoding, at, decoded.problem->message);
  }
  return file;
}

}  // namespace asmkit
