#include "object/allowances.hpp"

namespace asmkit {

Allowances::Allowances(const DebugInfo& debug, const Sources& sources) : sources_(sources) {
  for (const ImageAnnotation& annotation : debug.annotations) {
    const auto warning = find_warning(annotation.text);
    if (annotation.kind != AnnotationKind::Allow || !warning || !annotation.location.known()) continue;
    // The place of the code at an address. If a macro made it, that is the macro's use beside the `%allow`.
    const auto place_of = [&](Address address) {
      const ImageLine* line = debug.line_at(Memory::Program, address);
      const Location own = line == nullptr ? Location{} : line->location;
      Location at = own;
      while (at.known() && at.origin != annotation.location.origin) at = sources.origin(at.origin).parent;
      return at.known() ? at : own;
    };
    const Location before = place_of(annotation.address - 1);
    const bool trails = before.origin == annotation.location.origin &&
                        sources.line(before) == sources.line(annotation.location);
    const Location at = trails ? before : place_of(annotation.address);
    if (at.known()) lines_.emplace(*warning, at.origin, sources.line(at));
    // Some warnings are about a line of data, which has no program address.
    if (trails || (*warning != Warning::EmptyLabel && *warning != Warning::WrongMemory)) continue;
    for (const std::uint32_t later : {0U, 1U})
      lines_.emplace(*warning, annotation.location.origin, sources.line(annotation.location) + later);
  }
}

bool Allowances::allows(Warning warning, Location at) const {
  for (; at.known() && !lines_.empty(); at = sources_.origin(at.origin).parent) {
    if (lines_.contains({warning, at.origin, sources_.line(at)})) return true;
  }
  return false;
}

}  // namespace asmkit
