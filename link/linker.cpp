#include "link/linker.hpp"

#include "link/context.hpp"

// The linker is a list of passes over one `Context`. A pass that finds an error reports it and does what it
// can, so that one mistake hides neither the others nor the addresses that an editor shows.

namespace asmkit {
namespace {

/// `--gc-sections` reads the instructions, so it needs the depths of named words first. Otherwise they can
/// wait, and are never worked out for the unused parts of a library.
void choose_sections(linking::Context& context) {
  linking::order_sections(context);
  if (context.options.gc_sections) linking::place_words(context);
  linking::collect(context);
  if (!context.options.gc_sections) linking::place_words(context);
}

/// False if the sections have no usable addresses.
bool place_sections(linking::Context& context) {
  if (context.options.relax && context.isa.relax != nullptr) linking::relax(context);
  if (const Gap* unsettled = linking::lay_out_without_collisions(context)) {
    context.diagnostics.error(ErrorCode::Cycle, unsettled->location,
                              "the length of this fill never settles: it depends on addresses that it moves");
    return false;
  }
  return linking::check_layout(context);
}

void seal(linking::Context& context, Image& image) {
  if (context.isa.seal == nullptr || context.options.is_part || context.diagnostics.failed()) return;
  try {
    context.isa.seal(image.octets.program);
  } catch (const Failure& failure) {
    context.diagnostics.report(failure);
  }
}

}  // namespace

Image link(const Isa& isa, std::span<const Object> objects, std::span<const Archive> archives,
           const LinkOptions& options, Diagnostics& diagnostics) {
  linking::Context context{isa, options, diagnostics};
  Image image{&isa, {}, options.fitted, {}, {}};

  linking::resolve(context, objects, archives);
  choose_sections(context);
  linking::add_stop_code(context);
  linking::report_undefined(context);
  linking::report_hex_labels(context);
  linking::check_targets(context);
  linking::report_word_errors(context);
  if (!place_sections(context)) {
    if (options.describe) image.debug.symbols = linking::describe(context).symbols;
    return image;
  }
  linking::check_declarations(context);
  linking::emit(context, image);
  linking::check_assertions(context);
  seal(context, image);
  if (options.describe) image.debug = linking::describe(context);
  return image;
}

}  // namespace asmkit
