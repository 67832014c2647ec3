#include "check/core0/program.hpp"

#include <algorithm>
#include <bit>

#include "base/text.hpp"

namespace asmkit::core0::checking {
namespace {

DeclaredEffect parse_effect(const ImageAnnotation& annotation) {
  DeclaredEffect effect{0, 0, false, annotation.text, annotation.location};
  std::int64_t* side = &effect.takes;
  for (const std::string_view word : words_of(annotation.text)) {
    if (word == "--") {
      side = &effect.leaves;
    } else if (word != "(" && word != ")") {
      ++*side;
      effect.variable = effect.variable || word == "|" || word == "?" ||
                        word.find("..") != std::string_view::npos || word.find('*') == 1;
    }
  }
  return effect;
}

}  // namespace

Program::Program(const Image& linked) : image(linked) {
  for (const ImageLine& line : image.debug.lines.program) {
    if (!line.is_code()) continue;
    // Relaxation can turn one token into several instructions.
    for (Address address = line.extent.start; address < line.extent.end();) {
      const auto instruction = decode(*image.isa, ByteView(image.octets.program).subspan(address), address);
      if (!instruction || (!codes.empty() && address < codes.back().after())) break;
      Code& code = codes.emplace_back(Code{address, *instruction});
      code.operand_patched = line.content == Content::BareOpcode;
      address = code.after();
    }
  }
  for (const ImageAnnotation& annotation : image.debug.annotations) {
    if (annotation.kind == AnnotationKind::Effect) effects[annotation.address] = parse_effect(annotation);
  }
  mark_targets();
  find_constants();
  mark_patches();
  find_constants();
  for (const Code& code : codes) {
    const Flow flow = code.info().flow;
    if (code.target && flow == Flow::Call) called_.push_back(*code.target);
    if (code.target && code.info().id == Id::Intset) handlers.push_back(*code.target);
    has_unknown_flow = has_unknown_flow || code.unknown ||
                       (!code.target && (flow == Flow::Call || flow == Flow::Jump || flow == Flow::Reset));
  }
  std::ranges::sort(called_);
}

const Code* Program::at(Address address) const {
  const auto found = std::ranges::lower_bound(codes, address, {}, &Code::address);
  return found != codes.end() && found->address == address ? &*found : nullptr;
}

const Code* Program::following(const Code& code) const {
  return &code != &codes.back() && (&code + 1)->address == code.after() ? &code + 1 : nullptr;
}

Address Program::past_padding(Address address) const {
  const ImageLine* line = image.debug.line_at(Memory::Program, address);
  if (line == nullptr || line->is_code()) return address;
  const ByteView rest =
      ByteView(image.octets.program)
          .subspan(address, line->content == Content::Gap ? 1 : line->extent.end() - address);
  return std::ranges::count(rest, opcode_of(Id::Rot)) == std::ssize(rest) ? line->extent.end() : address;
}

const DeclaredEffect* Program::effect_at(Address address) const {
  const auto found = effects.find(address);
  return found == effects.end() ? nullptr : &found->second;
}

bool Program::starts_routine(Address address) const {
  return effects.contains(address) || std::ranges::binary_search(called_, address);
}

void Program::mark_targets() {
  const auto mark = [this](Address address) {
    if (const Code* code = at(address)) codes[static_cast<std::size_t>(code - codes.data())].is_target = true;
  };
  for (const Code& code : codes) {
    if (is_address(code.info().operand) && code.info().flow != Flow::Next)
      mark(static_cast<Address>(code.instruction.operand));
  }
  for (const Address address : image.debug.taken_addresses) mark(address);
}

void Program::find_constants() {
  for (std::size_t i = 0; i < codes.size(); ++i) {
    Code& code = codes[i];
    const Code* previous =
        i > 0 && codes[i - 1].after() == code.address && !code.is_target ? &codes[i - 1] : nullptr;
    const bool pushed = previous != nullptr && is_push(previous->info().id) && !previous->unknown &&
                        !previous->operand_patched;
    code.top = pushed ? std::optional(previous->instruction.operand) : std::nullopt;
    if (previous != nullptr && previous->top && !previous->unknown && previous->info().id == Id::Inc &&
        previous->top < INT32_MAX)
      code.top = *previous->top + 1;  // the usual way to name an operand: `.label inc`
    code.unknown = code.unknown || (code.operand_patched && is_address(code.info().operand));
    code.target.reset();
    const auto named = is_address(code.info().operand) ? std::optional(code.instruction.operand) : code.top;
    if (!named || code.unknown || inspect(*image.isa, code.instruction.opcode).use == AddressUse::None)
      continue;
    const Address cells = image.board_cells(Memory::Program);
    code.target = static_cast<Address>(*named) & (std::bit_ceil(cells) - 1);
  }
}

void Program::patch(Extent extent) {
  for (auto code = std::ranges::upper_bound(codes, extent.start, {}, &Code::after);
       code != codes.end() && code->address < extent.end(); ++code) {
    code->operand_patched = true;
    code->unknown = code->unknown || extent.contains(code->address);
  }
}

void Program::mark_patches() {
  bool computed = false;
  for (const Code& code : codes) {
    const std::uint8_t octets = inspect(*image.isa, code.instruction.opcode).stored_octets;
    if (octets > 0 && code.target) patch({*code.target, octets});
    computed = computed || (octets > 0 && !code.target);
  }
  if (!computed) return;
  has_unknown_flow = true;
  for (const Address address : image.debug.taken_addresses) {
    if (!effects.contains(address)) patch({address, 1});
  }
}

}  // namespace asmkit::core0::checking
