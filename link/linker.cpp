#include "link/linker.hpp"

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "link/context.hpp"

namespace asmkit {
namespace linking {

Address Placement::shift_before(Offset offset) const {
  const auto after = std::ranges::lower_bound(pieces, offset, {}, &Piece::offset);
  return after == pieces.begin() ? 0 : std::prev(after)->shift;
}

Evaluated Input::evaluate(TermRange range) const {
  const auto address_of = [this](const Term& term) -> Evaluated {
    const Definition& found = definition(term);
    if (found.unit == nullptr || !found.unit->live) return {0, no_address};
    return {static_cast<std::int64_t>(found.address(static_cast<Memory>(term.memory))), {}};
  };
  const Expression expression = object->expression(range);
  if (expression.size() == 1 && expression[0].op == Op::Symbol) return address_of(expression[0]);
  return asmkit::evaluate(expression, address_of);
}

Input& Context::add_input(const Object& object) {
  Input& input = inputs.emplace_back();
  input.object = &object;
  input.units.reserve(object.sections.size());
  for (const Section& section : object.sections)
    input.units.push_back({&input, &section, false, section.address, {}});
  input.definitions.resize(object.symbols.size());
  return input;
}

std::string title_of(const Unit& unit) {
  if (unit.section->name.empty()) return "the unnamed section of " + quote_path(unit.input->object->name);
  return "section " + quote(unit.section->name);
}

}  // namespace linking

Image link(const Isa& isa, std::span<const Object> objects, std::span<const Archive> archives,
           const LinkOptions& options, Diagnostics& diagnostics) {
  linking::Context context{isa, options, diagnostics};
  Image image{&isa, {}, options.fitted, {}, {}};

  linking::resolve(context, objects, archives);
  linking::collect(context);
  linking::report_undefined(context);
  if (options.relax && isa.relax != nullptr) linking::relax(context);
  if (const Gap* restless = linking::lay_out(context)) {
    diagnostics.error(restless->location,
                      "the length of this fill never settles: it depends on addresses that it moves");
    return image;
  }
  if (!linking::check_layout(context)) return image;
  linking::check_variables(context);
  linking::emit(context, image);
  linking::list_blocks(context, image);
  linking::check_assertions(context);
  try {
    if (isa.seal != nullptr && !diagnostics.failed()) isa.seal(image.octets.program);
  } catch (const Failure& failure) {
    diagnostics.report(failure);
  }
  if (options.describe) image.debug = linking::describe(context);
  return image;
}

}  // namespace asmkit
