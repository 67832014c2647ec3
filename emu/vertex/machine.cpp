#include "emu/vertex/machine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "base/text.hpp"
#include "emu/single_core.hpp"
#include "emu/vertex/builtins.hpp"
#include "isa/vertex/bytecode.hpp"

namespace asmkit::vertex {
namespace {

constexpr std::size_t deepest_calls = 100'000;
constexpr std::size_t most_values = std::size_t{1} << 22;

/// An instruction with its names looked up.
struct Step {
  const Instruction* instruction;
  const Function* function;
  /// A jump's or call's first step.
  std::size_t target = 0;
  std::optional<Builtin> builtin{};
  Datum constant{};
};

Datum datum_of(const Literal& literal) {
  return std::visit(
      [](const auto& value) -> Datum {
        if constexpr (std::is_same_v<decltype(value), const std::string&>)
          return std::make_shared<const std::string>(value);
        else
          return value;
      },
      literal);
}

/// A label for each function, under the same three names that it has when a source is debugged.
class FunctionLabels {
 public:
  void add(const Package& package, const Function& function) {
    const Signature& signature = function.signature;
    // Of several labels at one address, the last is the one that is shown.
    for (const std::string& name :
         {signature.qualified(package.name), package.name + ":" + signature.name, signature.name})
      debug_.symbols.push_back(
          {names_.emplace_back(name), {function.code[0].address, 0}, Binding::Local, Memory::Program, {}});
  }
  [[nodiscard]] const DebugInfo& debug() const { return debug_; }

 private:
  /// A deque, as `debug_` points into these strings.
  std::deque<std::string> names_;
  DebugInfo debug_;
};

/// All functions' steps in one list, in order of address. Copies of a machine share it.
struct Code {
  Program program;
  std::vector<Step> steps;
  std::size_t entry = 0;
  FunctionLabels function_labels;

  explicit Code(ByteView file) : program(load(file)) {
    std::map<const Function*, std::size_t> starts;
    for (Package& package : program.packages) {
      for (Function& function : package.functions) {
        function.code.push_back({.id = Id::Return, .address = function.end_address});
        starts[&function] = steps.size();
        function_labels.add(package, function);
        for (const Instruction& instruction : function.code) steps.push_back({&instruction, &function});
      }
    }
    const auto start_of = [&](std::pair<std::size_t, std::size_t> place) {
      return starts[&program.packages[place.first].functions[place.second]];
    };
    entry = start_of(program.entry);
    for (const Package& package : program.packages) {
      std::vector<Datum> globals;
      std::ranges::transform(package.globals, std::back_inserter(globals), datum_of);
      for (const Function& function : package.functions) {
        std::map<std::string_view, std::size_t> labels;
        for (const Label& label : function.labels) labels[label.name] = starts[&function] + label.index;
        for (Step& step : std::span(steps).subspan(starts[&function], function.code.size())) {
          const Instruction& instruction = *step.instruction;
          step.constant =
              instruction.id == Id::LoadGlobal ? globals[instruction.index] : datum_of(instruction.literal);
          if (!instruction.label.empty()) step.target = labels[instruction.label];
          if (instruction.id != Id::Call) continue;
          const std::string callee = instruction.callee.qualified(package.name);
          if (library().contains(callee)) step.builtin = library().at(callee);
          if (!step.builtin) step.target = start_of(program.functions.at(callee));
        }
      }
    }
  }
};

std::string shown(const Datum& datum) {
  return std::holds_alternative<Text>(datum) ? quote(*std::get<Text>(datum)) : to_text(datum);
}

std::string as_json(const Datum& datum) {
  const auto* real = std::get_if<double>(&datum);
  if (datum.index() == 0) return "null";
  return std::holds_alternative<Text>(datum) || (real != nullptr && !std::isfinite(*real))
             ? json_string(to_text(datum))
             : to_text(datum);
}

/// The file has been verified, so no type or stack depth is checked here.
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
        if (values_[frame.locals + instruction.index].index() == 0)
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
  [[nodiscard]] const DebugInfo* embedded_labels() const override { return &code_->function_labels.debug(); }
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
    const Id id = found->instruction->id;
    return {printable(spell(*found->instruction)),
            found + 1 == code_->steps.end() ? 1 : found[1].instruction->address - address, std::nullopt,
            id == Id::JumpFalse || id == Id::JumpTrue};
  }

  [[nodiscard]] std::optional<std::uint64_t> cell(CoreIndex /*core*/, Memory memory,
                                                  Address address) const override {
    return address < image_->cells(memory) ? std::optional(image_->cell(memory, address)) : std::nullopt;
  }

  [[nodiscard]] bool has_register(std::string_view name) const override {
    return name == "top" ||
           ((name.starts_with("pr") || name.starts_with("lc")) && parse_digits(name.substr(2), 10)) ||
           read_register(0, name);
  }

  [[nodiscard]] std::optional<std::int64_t> read_register(CoreIndex core,
                                                          std::string_view name) const override {
    if (name == "pc") return pc(core);
    if (name == "steps") return steps();
    if (name == "depth") return part("stack").size();
    const std::span<const Datum> among =
        part(name == "top" ? "stack" : (name.starts_with("pr") ? "parameters" : "locals"));
    const auto index =
        name == "top" ? among.size() - 1
                      : (name.starts_with("pr") || name.starts_with("lc") ? parse_digits(name.substr(2), 10)
                                                                          : std::nullopt);
    if (!index || *index >= among.size()) return std::nullopt;
    if (const auto* truth = std::get_if<bool>(&among[*index])) return *truth;
    const auto* integer = std::get_if<std::int64_t>(&among[*index]);
    return integer == nullptr ? std::nullopt : std::optional(*integer);
  }

  [[nodiscard]] std::string_view register_names() const override {
    return "pc, depth, steps, and where they are an int or a bl: top, pr0 up, lc0 up";
  }

  [[nodiscard]] std::span<const std::string_view> view_names() const override {
    static constexpr auto names =
        std::to_array<std::string_view>({"stack", "parameters", "locals", "registers"});
    return names;
  }

  [[nodiscard]] std::string view(CoreIndex core, std::string_view name) const override {
    if (name == "registers") return view(core, "parameters") + view(core, "locals") + view(core, "stack");
    return fmt::format("{}: {}\n", name, part(name).empty() ? "empty" : joined(part(name), " ", shown));
  }

  [[nodiscard]] std::string operands(CoreIndex /*core*/) const override {
    return joined(part("stack"), " ", shown);
  }

  [[nodiscard]] std::string state_json(StopKind kind) const override {
    return fmt::format(
        R"({{"stop":"{}","steps":{},"pc":{},"function":{},"calls":{},"parameters":[{}],"locals":[{}],"stack":[{}]}})"
        "\n",
        name_of(kind), steps(), *pc(0), json_string(code_->steps[next_].function->signature.text()),
        call_depth(0), joined(part("parameters"), ",", as_json), joined(part("locals"), ",", as_json),
        joined(part("stack"), ",", as_json));
  }

 private:
  /// Where a call's three kinds of value begin.
  struct Frame {
    std::size_t call;
    std::size_t parameters;
    std::size_t locals;
    std::size_t stack;
  };

  [[nodiscard]] std::span<const Datum> part(std::string_view name) const {
    const Frame& frame = frames_.back();
    if (name == "parameters")
      return std::span(values_).subspan(frame.parameters, frame.locals - frame.parameters);
    return name == "locals" ? std::span(values_).subspan(frame.locals, frame.stack - frame.locals)
                            : std::span(values_).subspan(frame.stack);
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
    frames_.push_back({next_, values_.size() - function.signature.parameters.size(), values_.size(),
                       values_.size() + function.locals.size()});
    values_.resize(frames_.back().stack);
    next_ = first;
  }

  void leave(Type result_type) {
    if (frames_.size() == 1) return finish(StopKind::Return);
    Datum result = result_type == Type::Void ? Datum{} : pop();
    values_.resize(frames_.back().parameters);
    if (result_type != Type::Void) values_.push_back(std::move(result));
    next_ = frames_.back().call + 1;
    frames_.pop_back();
  }

  void call_builtin(Builtin builtin, std::size_t count) {
    if (builtin == Builtin::Exit) return finish(StopKind::Exit);
    Datum result = builtins_.call(builtin, std::span(values_).last(count));
    values_.resize(values_.size() - count);
    if (result.index() != 0) values_.push_back(std::move(result));
  }

  const Image* image_;
  std::shared_ptr<const Code> code_;
  Builtins builtins_;
  std::vector<Datum> values_;
  std::vector<Frame> frames_;
  std::size_t next_ = 0;
};

}  // namespace

std::unique_ptr<Machine> make_machine(const Image& image, Console& console, const MachineOptions& options) {
  return std::make_unique<Interpreter>(image, console, options);
}

}  // namespace asmkit::vertex
