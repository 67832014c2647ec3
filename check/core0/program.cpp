#include "check/core0/program.hpp"

#include <algorithm>
#include <bit>
#include <set>

#include "object/stack_picture.hpp"

// Before any path is followed, the checker needs to know where each jump, call and store goes. core0 often
// takes that address from the dstack, and programs may overwrite their own code, so this file works out which
// addresses are sure and marks the instructions that are not.

namespace asmkit::core0::checking {
namespace {

DeclaredEffect parse_effect(const ImageAnnotation& annotation) {
  const StackPicture picture(annotation.text);
  return {std::ssize(picture.inputs), std::ssize(picture.outputs), picture.varies, annotation.text,
          annotation.location};
}

void sort_without_repeats(std::vector<Address>& addresses) {
  std::ranges::sort(addresses);
  addresses.erase(std::unique(addresses.begin(), addresses.end()), addresses.end());
}

/// The number on top of the dstack before the last of `codes`, if the straight code that leads there pushed
/// it. So the handler is found in `.handler 0 seb intset`.
std::optional<std::int64_t> pushed_earlier(std::span<const Code> codes) {
  constexpr std::size_t furthest_back = 32;
  std::size_t depth = 0;
  for (std::size_t i = codes.size() - 1; i > 0 && codes.size() - i <= furthest_back; --i) {
    const Code& before = codes[i - 1];
    const Opcode& info = before.info();
    if (codes[i].is_target || before.after() != codes[i].address || before.unknown || info.flow != Flow::Next)
      break;
    if (info.id == Id::Copy) {
      depth = depth == 0 ? info.digit : depth - 1;
    } else if (info.id == Id::Rot) {
      if (depth <= info.digit) depth = depth == 0 ? info.digit : depth - 1;
    } else if (depth >= info.leaves) {
      depth = depth - info.leaves + info.takes;
    } else {
      if (info.has(Trait::PushesOperand) && !before.operand_patched) return before.instruction.operand;
      break;
    }
  }
  return std::nullopt;
}

/// After a failed link the image may be larger than the board's memory.
Address address_mask_of(const Image& image) {
  const Address cells = image.cells(Memory::Program);
  const Address board = image.fitted.program.value_or(image.isa->default_cells(Memory::Program, cells));
  return std::bit_ceil(std::max(cells, board)) - 1;
}

}  // namespace

Program::Program(const Image& linked) : image(linked), address_mask_(address_mask_of(linked)) {
  decode_lines();
  for (const ImageAnnotation& annotation : image.debug.annotations) {
    if (annotation.kind == AnnotationKind::Effect) effects[annotation.address] = parse_effect(annotation);
  }
  // Constants show where jumps and stores go, and those in turn make some of the constants unsure.
  find_constants();
  read_declared_targets();
  mark_targets();
  find_constants();
  mark_patches();
  find_constants();
  list_targets();
}

void Program::decode_lines() {
  const ByteView octets = image.octets.program;
  for (const ImageLine& line : image.debug.lines.program) {
    if (!line.is_code()) continue;
    // Relaxation can turn one token into several instructions.
    for (Address address = line.extent.start;
         address < std::min<Address>(line.extent.end(), octets.size());) {
      const auto instruction = decode(*image.isa, octets.subspan(address), address);
      if (!instruction || (!codes.empty() && address < codes.back().after())) break;
      Code& code = codes.emplace_back(Code{address, *instruction});
      code.operand_patched = line.content == Content::BareOpcode || line.unresolved;
      code.added_by_linker = !line.location.known();
      address = code.after();
    }
  }
}

void Program::list_targets() {
  std::set<const Address*> called_sets;
  for (Code& code : codes) {
    const Flow flow = code.info().flow;
    const Id id = code.info().id;
    if (code.target || code.unknown) code.targets = {};
    if (flow == Flow::Call && !code.targets.empty() && called_sets.insert(code.targets.data()).second)
      called_.insert(called_.end(), code.targets.begin(), code.targets.end());
    catches_faults = catches_faults || id == Id::Sef;
    has_unknown_flow =
        has_unknown_flow || code.unknown || code.goes_anywhere() || (!code.target && flow == Flow::Reset);
    if (!code.target) continue;
    if (flow == Flow::Call) called_.push_back(*code.target);
    if (flow == Flow::Loop) loop_ends_.push_back(*code.target);
    if (id == Id::Intset) handlers.push_back(*code.target);
    if (id == Id::Reset || id == Id::Inceptp) fresh_starts.push_back(*code.target);
  }
  sort_without_repeats(called_);
  sort_without_repeats(handlers);
  sort_without_repeats(fresh_starts);
  std::ranges::sort(loop_ends_);
}

const Code* Program::at(Address address) const {
  const auto found = std::ranges::lower_bound(codes, address, {}, &Code::address);
  return found != codes.end() && found->address == address ? &*found : nullptr;
}

const Code* Program::following(const Code& code) const {
  return &code != &codes.back() && (&code + 1)->address == code.after() ? &code + 1 : nullptr;
}

const Code* Program::preceding(const Code& code) const {
  return &code != codes.data() && (&code - 1)->after() == code.address ? &code - 1 : nullptr;
}

Address Program::past_padding(Address address) const {
  const ImageLine* line = image.debug.line_at(Memory::Program, address);
  if (line == nullptr || line->is_code() || line->extent.end() > image.octets.program.size()) return address;
  const ByteView rest =
      ByteView(image.octets.program)
          .subspan(address, line->content == Content::Gap ? 1 : line->extent.end() - address);
  if (std::ranges::count(rest, opcode_of(Id::Rot)) != std::ssize(rest)) return address;
  const auto loop_end = std::ranges::upper_bound(loop_ends_, address);
  return loop_end == loop_ends_.end() ? line->extent.end() : std::min(*loop_end, line->extent.end());
}

std::size_t Program::loops_ending_at(Address address) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(loop_ends_, address) -
                                  std::ranges::lower_bound(loop_ends_, address));
}

bool Program::is_exit_bus(std::int64_t bus) const {
  return std::ranges::any_of(image.board.buses, [bus](const auto& each) {
    return each.first == bus && each.second.type == DeviceType::Exit;
  });
}

bool Program::is_stored_into(Extent extent) const {
  const auto found = std::ranges::lower_bound(stored_octets_, extent.start);
  return found != stored_octets_.end() && extent.contains(*found);
}

const DeclaredEffect* Program::effect_at(Address address) const {
  const auto found = effects.find(address);
  return found == effects.end() ? nullptr : &found->second;
}

bool Program::is_called(Address address) const { return std::ranges::binary_search(called_, address); }

bool Program::is_handler(Address address) const { return std::ranges::binary_search(handlers, address); }

bool Program::has_label(Address address) const {
  return std::ranges::binary_search(image.debug.symbols, address, {},
                                    [](const ImageSymbol& symbol) { return symbol.address.program; });
}

bool Program::starts_routine(Address address) const {
  return effects.contains(address) || is_called(address);
}

std::vector<Address> Program::merge_target_lists(std::span<const std::size_t> lists) const {
  const auto is_jump = [](const Code* code) {
    return code != nullptr && code->info().flow == Flow::Jump && is_address(code->info().operand);
  };
  std::vector<Address> merged;
  for (const std::size_t list : lists)
    merged.insert(merged.end(), image.debug.target_lists[list].begin(), image.debug.target_lists[list].end());
  sort_without_repeats(merged);
  // A label on a run of jumps stands for each of them.
  for (std::size_t i = 0, named = merged.size(); i < named; ++i) {
    for (const Code* code = at(merged[i]);
         is_jump(code) && is_jump(following(*code)) && !has_label(code->after()); ++code)
      merged.push_back(code->after());
  }
  sort_without_repeats(merged);
  return merged;
}

void Program::read_declared_targets() {
  // Jumps that each name a large table and something else could otherwise take quadratic time.
  std::size_t room = 16 * (codes.size() + image.cells(Memory::Data)) + 4096;
  const std::vector<ImageTarget>& names = image.debug.targets;
  for (auto name = names.begin(); name != names.end();) {
    const Address address = name->address;
    std::vector<std::size_t> lists;
    std::size_t size = 0;
    for (; name != names.end() && name->address == address; ++name) {
      lists.push_back(name->list);
      size += image.debug.target_lists[name->list].size();
    }
    const Code* code = at(address);
    if (code == nullptr || (size > room && !target_sets_.contains(lists))) continue;
    const auto [entry, fresh] = target_sets_.try_emplace(lists);
    if (fresh) {
      entry->second = merge_target_lists(lists);
      room -= std::min(room, entry->second.size());
    }
    codes[static_cast<std::size_t>(code - codes.data())].targets = entry->second;
  }
}

void Program::mark_targets() {
  const auto mark = [this](Address address) {
    if (const Code* code = at(address)) codes[static_cast<std::size_t>(code - codes.data())].is_target = true;
  };
  for (const Code& code : codes) {
    if (code.target && code.info().program == ProgramAccess::Untouched) mark(*code.target);
  }
  for (const Address address : image.debug.taken_addresses) mark(address);
  for (const auto& set : target_sets_) std::ranges::for_each(set.second, mark);
}

void Program::find_constants() {
  for (std::size_t i = 0; i < codes.size(); ++i) {
    Code& code = codes[i];
    const Code* previous =
        i > 0 && codes[i - 1].after() == code.address && !code.is_target ? &codes[i - 1] : nullptr;
    code.top = code.second = std::nullopt;
    if (previous != nullptr && !previous->unknown) {
      const Opcode& before = previous->info();
      if (before.has(Trait::PushesOperand)) {
        if (!previous->operand_patched) code.top = previous->instruction.operand;
        code.second = previous->top;
      } else if (before.id == Id::Copy && before.digit == 0 && code.info().has(Trait::SetsSelection)) {
        code.top = code.second = previous->top;  // `0 dup set`
      } else if (before.id == Id::Inc && previous->top && *previous->top < INT32_MAX) {
        code.top = *previous->top + 1;  // the usual way to name an operand: `.label inc`
      }
    }
    if (code.info().id == Id::Intset && !code.top) code.top = pushed_earlier(std::span(codes).first(i + 1));
    code.unknown = code.unknown || (code.operand_patched && is_address(code.info().operand));
    code.target.reset();
    const auto named = is_address(code.info().operand) ? std::optional(code.instruction.operand) : code.top;
    if (!named || code.unknown || inspect(*image.isa, code.instruction.opcode).use == AddressUse::None)
      continue;
    code.target = static_cast<Address>(*named) & address_mask_;
  }
}

void Program::patch(Address address) {
  const auto code = std::ranges::upper_bound(codes, address, {}, &Code::after);
  if (code == codes.end() || code->address > address) return;
  code->operand_patched = true;
  code->unknown = code->unknown || code->address == address;
}

void Program::mark_patches() {
  bool computed = false;
  for (const Code& code : codes) {
    const std::uint8_t octets = stored_octets(*image.isa, code.info());
    for (Address i = 0; code.target && i < octets; ++i)
      stored_octets_.push_back((*code.target + i) & address_mask_);
    computed = computed || (octets > 0 && !code.target);
  }
  sort_without_repeats(stored_octets_);
  for (const Address address : stored_octets_) patch(address);
  if (!computed) return;
  // A store to a computed address is taken to hit the labels that are used as numbers, other than routines.
  has_unknown_flow = true;
  for (const Address address : image.debug.taken_addresses) {
    if (!effects.contains(address)) patch(address);
  }
}

}  // namespace asmkit::core0::checking
