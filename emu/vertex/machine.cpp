#include "emu/vertex/machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "emu/single_core.hpp"
#include "emu/vertex/code.hpp"

namespace asmkit::vertex {
namespace {

constexpr std::size_t deepest_calls = 100'000;
constexpr std::size_t most_values = std::size_t{1} << 22;

constexpr std::string_view whole_numbers = "an int or a bl";
constexpr RegisterName parameter_registers{
    .name = "pr", .kind = RegisterName::Kind::Series, .readable_types = whole_numbers};
constexpr RegisterName local_registers{
    .name = "lc", .kind = RegisterName::Kind::Series, .readable_types = whole_numbers};

state::Content content_of(const Datum& datum) {
  if (const auto* truth = std::get_if<bool>(&datum)) return state::Flag{*truth, "true", "false"};
  if (const auto* integer = std::get_if<std::int64_t>(&datum)) return state::signed_decimal(*integer);
  if (const auto* real = std::get_if<double>(&datum)) return state::Real{*real};
  if (const auto* string = std::get_if<Text>(&datum)) return state::Text{*string, true};
  return state::Nothing{"unset"};
}

state::Value values_line(std::string name, std::span<const Datum> values) {
  return {std::move(name), state::list_of(values, content_of, "empty"), state::layout::titled_line};
}

/// Nothing if there is no such value, or it is neither an int nor a bl.
std::optional<std::int64_t> whole_number_at(std::span<const Datum> values, std::uint64_t index) {
  if (index >= values.size()) return std::nullopt;
  if (const auto* truth = std::get_if<bool>(&values[index])) return *truth;
  if (const auto* integer = std::get_if<std::int64_t>(&values[index])) return *integer;
  return std::nullopt;
}

/// Runs Vertex bytecode. The loader has verified it, so no type or stack depth is checked here.
///
/// One list holds the values of all calls that are under way: for each its parameters, its locals and then
/// its stack. So the arguments on top of the caller's stack become the callee's parameters without being
/// moved.
class Interpreter final : public SingleCore<Interpreter> {
 public:
  Interpreter(const Image& image, Console& console, const MachineOptions& options)
      : image_(&image),
        code_(std::make_shared<const Code>(image.octets.program)),
        builtins_(console, read_clock(options)) {
    enter(code_->entry);
  }

  Event execute() {
    const Step& now = code_->steps[next_];
    const Instruction& instruction = *now.instruction;
    const Frame frame = frames_.back();
    const auto own_stack = values_.begin() + static_cast<std::ptrdiff_t>(frame.stack);
    Event event{0, instruction.address};
    switch (instruction.id) {
      case Id::Nop: break;
      case Id::Jump: event.branched = true; break;
      case Id::JumpFalse:
      case Id::JumpTrue: event.branched = std::get<bool>(pop()) == (instruction.id == Id::JumpTrue); break;
      case Id::Call:
        if (now.builtin) break;
        enter(now.target);
        return event;
      case Id::Return: leave(now.function->signature.result); return event;
      case Id::Pop: pop(); break;
      case Id::Dup: values_.push_back(values_.back()); break;
      case Id::Rot: std::swap(values_.back(), values_[values_.size() - 2]); break;
      case Id::Flip: std::reverse(own_stack, values_.end()); break;
      case Id::Clear: values_.resize(frame.stack); break;
      case Id::Literal:
      case Id::LoadGlobal: values_.push_back(now.constant); break;
      case Id::LoadParameter: values_.push_back(values_[frame.parameters + instruction.index]); break;
      case Id::StoreParameter: values_[frame.parameters + instruction.index] = pop(); break;
      case Id::StoreLocal: values_[frame.locals + instruction.index] = pop(); break;
      case Id::LoadLocal:
        if (!has_value(values_[frame.locals + instruction.index]))
          give_up(StopKind::Fault, fmt::format("local {} has never been stored", instruction.index));
        values_.push_back(values_[frame.locals + instruction.index]);
    }
    if (now.builtin) call_builtin(*now.builtin, instruction.callee.parameters.size());
    next_ = event.branched ? now.target : next_ + 1;
    return event;
  }

  [[nodiscard]] std::optional<Address> pc(CoreIndex /*core*/) const override {
    return code_->steps[next_].instruction->address;
  }
  [[nodiscard]] const DebugInfo* embedded_labels() const override { return &code_->labels; }
  [[nodiscard]] std::size_t call_depth(CoreIndex /*core*/) const override { return frames_.size() - 1; }

  [[nodiscard]] std::vector<Address> call_sites(CoreIndex /*core*/) const override {
    std::vector<Address> sites;
    for (std::size_t i = frames_.size(); i-- > 1;)
      sites.push_back(code_->steps[frames_[i].call].instruction->address);
    return sites;
  }

  [[nodiscard]] std::vector<StackUse> stack_use(CoreIndex /*core*/) const override {
    return {{"calls", frames_.size(), deepest_calls}, {"values", values_.size(), most_values}};
  }

  [[nodiscard]] Disassembled instruction_at(CoreIndex /*core*/, Address address) const override {
    const auto found = std::ranges::lower_bound(code_->steps, address, {},
                                                [](const Step& each) { return each.instruction->address; });
    if (found == code_->steps.end() || found->instruction->address != address) return {"(no instruction)"};
    return {printable(spell(*found->instruction)),
            found + 1 == code_->steps.end() ? 1 : found[1].instruction->address - address, std::nullopt,
            row_of(found->instruction->id).flow == Flow::Branch};
  }

  [[nodiscard]] std::optional<std::uint64_t> cell(CoreIndex /*core*/, Memory memory,
                                                  Address address) const override {
    return address < image_->cells(memory) ? std::optional(image_->cell(memory, address)) : std::nullopt;
  }

  [[nodiscard]] std::size_t word_octets() const override { return sizeof(std::int64_t); }

  [[nodiscard]] std::span<const RegisterName> register_names() const override {
    static constexpr auto names =
        std::to_array<RegisterName>({{"pc"},
                                     {"depth"},
                                     {"steps"},
                                     {.name = "top", .readable_types = whole_numbers},
                                     parameter_registers,
                                     local_registers});
    return names;
  }

  [[nodiscard]] std::optional<std::int64_t> read_register(CoreIndex core,
                                                          std::string_view name) const override {
    if (name == "pc") return pc(core);
    if (name == "steps") return steps();
    if (name == "depth") return stack().size();
    if (name == "top" && !stack().empty()) return whole_number_at(stack(), stack().size() - 1);
    if (const auto index = parameter_registers.number_in(name)) return whole_number_at(parameters(), *index);
    if (const auto index = local_registers.number_in(name)) return whole_number_at(locals(), *index);
    return std::nullopt;
  }

  [[nodiscard]] std::span<const std::string_view> view_names() const override {
    static constexpr auto names =
        std::to_array<std::string_view>({"stack", "parameters", "locals", "registers"});
    return names;
  }

  [[nodiscard]] state::Value view(CoreIndex core, std::string_view name) const override {
    if (name == "stack") return values_line("stack", stack());
    if (name == "parameters") return values_line("parameters", parameters());
    if (name == "locals") return values_line("locals", locals());
    return {"registers",
            state::Record{{view(core, "parameters"), view(core, "locals"), view(core, "stack")}}};
  }

  [[nodiscard]] state::Value operands(CoreIndex /*core*/) const override {
    return {"stack", state::list_of(stack(), content_of)};
  }

  [[nodiscard]] state::Record final_state() const override {
    const Step& next = code_->steps[next_];
    return {{{"steps", state::decimal(steps())},
             {"pc", state::decimal(next.instruction->address)},
             {"function", state::text(next.function->signature.text())},
             {"calls", state::decimal(call_depth(0))},
             view(0, "parameters"),
             view(0, "locals"),
             view(0, "stack")}};
  }

  // No type is checked while the code runs, so a change from outside must keep each value's type.

  [[nodiscard]] StackTop stack_top(CoreIndex core) const override {
    return {stack().size(), static_cast<std::uint64_t>(read_register(core, "top").value_or(0))};
  }

  void write_register(CoreIndex /*core*/, std::string_view name, std::int64_t value) override {
    const Frame& frame = frames_.back();
    const auto parameter = parameter_registers.number_in(name);
    const auto local = local_registers.number_in(name);
    const Function& function = *code_->steps[next_].function;
    if (name == "top" && !stack().empty()) {
      values_.back() = as_type(static_cast<Type>(values_.back().index()), name, value);
    } else if (parameter && *parameter < parameters().size()) {
      values_[frame.parameters + *parameter] =
          as_type(function.signature.parameters[*parameter], name, value);
    } else if (local && *local < locals().size()) {
      values_[frame.locals + *local] = as_type(function.locals[*local], name, value);
    } else {
      refuse(name == "top" || parameter || local ? fmt::format("there is no {} here", name)
                                                 : quote(name) + " cannot be changed in a Vertex program");
    }
    retry();
  }

  void push_operand(CoreIndex /*core*/, std::uint64_t value) override {
    arguments_.push_back(static_cast<std::int64_t>(value));
  }

  std::uint64_t pop_operand(CoreIndex core) override {
    const StackTop top = stack_top(core);
    if (top.depth == 0) refuse("the stack is empty");
    pop();
    return top.word;
  }

  void begin_call(CoreIndex /*core*/, Address address) override {
    const auto first = std::ranges::find_if(code_->steps, [address](const Step& each) {
      return each.instruction->address == address && each.instruction == each.function->code.data();
    });
    if (first == code_->steps.end()) refuse(fmt::format("no function begins at 0x{:04x}", address));
    const Signature& signature = first->function->signature;
    if (arguments_.size() != signature.parameters.size())
      refuse(fmt::format("{} takes {}", printable(signature.text()),
                         count_of(signature.parameters.size(), "argument")));
    if (frames_.size() == deepest_calls || values_.size() + arguments_.size() > most_values)
      refuse("there is no room for another call");
    for (std::size_t i = 0; i < arguments_.size(); ++i)
      values_.push_back(as_type(signature.parameters[i], fmt::format("pr{}", i), arguments_[i]));
    arguments_.clear();
    enter(static_cast<std::size_t>(first - code_->steps.begin()));
    frames_.back().resume = frames_.back().call;
    revive();
  }

 private:
  static Datum as_type(Type type, std::string_view name, std::int64_t value) {
    if (type == Type::Bool) return as_flag(name, value);
    if (type == Type::Float) return static_cast<double>(value);
    if (type != Type::Int)
      refuse(fmt::format("{} is a {}, and the debugger has only whole numbers", name,
                         type_names[index_of(type)]));
    return value;
  }

  /// A call that is under way.
  struct Frame {
    /// The step that made it.
    std::size_t call;
    /// The step to go on with afterwards.
    std::size_t resume;
    // Where its three parts begin in `values_`.
    std::size_t parameters;
    std::size_t locals;
    std::size_t stack;
  };

  // The values of the innermost call.
  [[nodiscard]] std::span<const Datum> parameters() const {
    return std::span(values_).first(frames_.back().locals).subspan(frames_.back().parameters);
  }
  [[nodiscard]] std::span<const Datum> locals() const {
    return std::span(values_).first(frames_.back().stack).subspan(frames_.back().locals);
  }
  [[nodiscard]] std::span<const Datum> stack() const {
    return std::span(values_).subspan(frames_.back().stack);
  }

  Datum pop() {
    Datum top = std::move(values_.back());
    values_.pop_back();
    return top;
  }

  void enter(std::size_t first) {
    if (frames_.size() == deepest_calls || values_.size() > most_values) {
      give_up(StopKind::Fault,
              fmt::format("runaway recursion: calls nest at most {} deep, and hold at most {} values",
                          deepest_calls, most_values));
    }
    const Function& function = *code_->steps[first].function;
    frames_.push_back({next_, next_ + 1, values_.size() - function.signature.parameters.size(),
                       values_.size(), values_.size() + function.locals.size()});
    values_.resize(frames_.back().stack);
    next_ = first;
  }

  void leave(Type result_type) {
    if (frames_.size() == 1) return finish(StopKind::Return);
    Datum result = result_type == Type::Void ? Datum{} : pop();
    values_.resize(frames_.back().parameters);
    if (result_type != Type::Void) values_.push_back(std::move(result));
    next_ = frames_.back().resume;
    frames_.pop_back();
  }

  void call_builtin(Builtin builtin, std::size_t count) {
    if (builtin == Builtin::Exit) return finish(StopKind::Exit);
    Datum result = builtins_.call(builtin, std::span(values_).last(count));
    values_.resize(values_.size() - count);
    if (has_value(result)) values_.push_back(std::move(result));
  }

  const Image* image_;
  std::shared_ptr<const Code> code_;
  Builtins builtins_;
  std::vector<Datum> values_;
  std::vector<Frame> frames_;
  /// The step to run next.
  std::size_t next_ = 0;
  /// The arguments for `begin_call`. They stay off the stack until their types are known.
  std::vector<std::int64_t> arguments_;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options) {
  return std::make_unique<Interpreter>(image, console, options);
}

}  // namespace asmkit::vertex
