#include "asm/made_text.hpp"

#include <fmt/format.h>

#include "asm/object_builder.hpp"

namespace asmkit {

ScopedText MadeText::copy(std::string text, ScopedText written) {
  auto kept = kept_.find(text);
  if (kept == kept_.end()) {
    count(text.size(), written.location());
    kept = kept_.insert(sources_.keep(std::move(text))).first;
  }
  Scope& scope = written.scope->nest_in(written.scope->snapshots);
  scope.is_made = true;
  scope.text_start = kept->data();
  scope.start_offset = written.location().offset;
  return {*kept, &scope};
}

ScopedText MadeText::name(std::string text, ScopedText written) {
  const ScopedText made = copy(std::move(text), written);
  made.scope->written_length = written.range().length;
  return made;
}

void MadeText::count(std::size_t octets, Location at) {
  if ((counted_ += octets) <= limits::expanded_octets) return;
  diagnostics_.error(ErrorCode::Limit, at,
                     fmt::format("this file builds, compares and measures more than {} MiB of text",
                                 limits::expanded_octets / limits::mebibyte));
  throw Abandoned{};
}

}  // namespace asmkit
