#pragma once

#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "base/error_code.hpp"
#include "base/limits.hpp"
#include "base/source.hpp"
#include "base/warnings.hpp"

namespace asmkit {

/// Ends the job at hand: one token, one file or the run. Whoever catches it turns it into a diagnostic.
class Failure : public std::runtime_error {
 public:
  Failure(ErrorCode kind, const std::string& message, std::string advice = {})
      : Failure(kind, SourceRange{}, message, std::move(advice)) {}
  Failure(ErrorCode kind, SourceRange at, const std::string& message, std::string advice = {})
      : std::runtime_error(message), code(kind), range(at), hint(std::move(advice)) {}

  /// The same failure, located at `at` if it has no place of its own.
  [[nodiscard]] Failure or_at(SourceRange at) const {
    return {code, range.start.known() ? range : at, what(), hint};
  }

  ErrorCode code;
  SourceRange range;
  std::string hint;
};

/// A `Note` tells of something that may well be meant.
enum class Severity : std::uint8_t { Error, Warning, Note };

constexpr std::string_view name_of(Severity severity) {
  if (severity == Severity::Note) return "note";
  return severity == Severity::Error ? "error" : "warning";
}

struct Diagnostic {
  struct Note {
    SourceRange range;
    std::string message;
  };

  Severity severity = Severity::Error;
  /// A warning stays a `Warning` when -Werror makes it an error.
  std::variant<ErrorCode, Warning> code{};
  SourceRange range{};
  std::string message{};
  std::string advice{};
  std::vector<Note> notes{};
  /// Whole lines that follow the notes: for a fault, the state of the machine.
  std::string details{};

  [[nodiscard]] std::string_view code_name() const;

  Diagnostic& hint(std::string text);
  Diagnostic& note(SourceRange at, std::string text);
};

/// From the -W flags and --max-errors.
struct DiagnosticOptions {
  WarningPolicy warnings{};
  std::size_t max_errors = limits::errors_shown;
};

class Diagnostics {
 public:
  /// `cap` bounds the errors, and apart from them the warnings, that are kept; 0 keeps all.
  explicit Diagnostics(WarningPolicy policy = {}, std::size_t cap = limits::errors_shown)
      : policy_(policy), cap_(cap == 0 ? SIZE_MAX : cap) {}

  /// A hint and notes may be added to the result, until the next diagnostic is reported.
  Diagnostic& error(ErrorCode code, SourceRange at, std::string message);
  Diagnostic& warn(Warning warning, SourceRange at, std::string message);
  Diagnostic& report(const Failure& failure);
  Diagnostic& add(Diagnostic diagnostic);

  [[nodiscard]] bool wants(Warning warning) const { return policy_.enabled(warning); }
  /// Whether any warning that is off by default has been turned on, so that the checker must run.
  [[nodiscard]] bool wants_optional() const;
  [[nodiscard]] bool failed() const { return errors_ > 0; }
  [[nodiscard]] std::size_t error_count() const { return errors_; }
  /// More errors came than will be shown, so there is no point in looking for others.
  [[nodiscard]] bool full() const { return errors_ > cap_; }
  [[nodiscard]] std::size_t unshown_warnings() const { return warnings_ > cap_ ? warnings_ - cap_ : 0; }
  [[nodiscard]] std::size_t cap() const { return cap_; }
  [[nodiscard]] const std::vector<Diagnostic>& all() const { return kept_; }

 private:
  WarningPolicy policy_;
  std::size_t cap_;
  std::size_t errors_ = 0;
  std::size_t warnings_ = 0;
  std::vector<Diagnostic> kept_;
  Diagnostic discarded_;
};

/// Decodes a text file and adds it to `sources`. Throws Failure if it is no text.
FileId add_text_file(Sources& sources, std::string name, std::string raw);

}  // namespace asmkit
