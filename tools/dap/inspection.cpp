#include "tools/dap/inspection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.hpp"

namespace asmkit::dap {
namespace {

/// A frame's number tells its thread and its level.
constexpr std::int64_t frames_per_thread = 1000;

/// The editor would not hear of it if a typed command ran the program or set a breakpoint.
constexpr auto typed_commands = std::to_array<std::string_view>(
    {"info", "print", "p", "x", "set", "call", "input", "list", "disassemble", "backtrace", "bt"});

Json result_of(std::string_view text) { return {{"result", trim(text)}, {"variablesReference", 0}}; }

/// Makes a core the debugger's current one for a while. A step that is under way is measured on the old one.
class OnCore {
 public:
  OnCore(Controller& controller, CoreIndex core)
      : controller_(controller), before_(std::exchange(controller.core, core)) {}
  OnCore(const OnCore&) = delete;
  OnCore& operator=(const OnCore&) = delete;
  ~OnCore() { controller_.core = before_; }

 private:
  Controller& controller_;
  CoreIndex before_;
};

}  // namespace

Json Inspection::threads(const Json& /*arguments*/) {
  Json all = Json::array();
  for (CoreIndex core = 0; core < debuggee_.machine().core_count(); ++core)
    all.push_back({{"id", thread_of(core)}, {"name", fmt::format("core {}", core)}});
  return {{"threads", std::move(all)}};
}

Json Inspection::stack_trace(const Json& arguments) {
  const CoreIndex core = debuggee_.core_of_thread(number_argument(arguments, "threadId", 1));
  const Machine& machine = debuggee_.machine();
  const Inspector& inspector = debuggee_.inspector();
  std::vector<Address> places;
  if (const std::optional<Address> pc = machine.pc(core)) {
    places.push_back(*pc);
    for (const Address site : machine.call_sites(core))
      places.push_back(inspector.start_of_instruction(machine, core, site));
  }
  const std::int64_t total = std::min<std::int64_t>(std::ssize(places), frames_per_thread);
  const std::int64_t first = std::max<std::int64_t>(number_argument(arguments, "startFrame"), 0);
  const std::int64_t levels = number_argument(arguments, "levels");
  Json frames = Json::array();
  for (std::int64_t level = first; level < total && (levels <= 0 || level < first + levels); ++level) {
    const Address address = places[static_cast<std::size_t>(level)];
    const std::string label = inspector.label(machine, core, address);
    Json frame = {
        {"id", thread_of(core) * frames_per_thread + level},
        {"name", label.empty() ? fmt::format("0x{:04x}", address) : label.substr(0, label.rfind('+'))},
        {"line", 0},
        {"column", 0},
        {"instructionPointerReference", MemoryPlace{core, Memory::Program, address}.reference()}};
    frame.update(debuggee_.position_of(core, address));
    frames.push_back(std::move(frame));
  }
  return {{"stackFrames", std::move(frames)}, {"totalFrames", total}};
}

CoreIndex Inspection::core_of_frame(const Json& arguments) {
  const std::int64_t frame = number_argument(arguments, "frameId");
  return frame == 0 ? debuggee_.debugger().controller().core
                    : debuggee_.core_of_thread(frame / frames_per_thread);
}

std::int64_t Inspection::reference_to(const Path& path) {
  const auto [entry, fresh] = references_.try_emplace(path, std::ssize(paths_) + 1);
  if (fresh) paths_.push_back(path);
  return entry->second;
}

const Inspection::Path& Inspection::path_of(const Json& arguments) const {
  const std::int64_t reference = number_argument(arguments, "variablesReference");
  if (reference < 1 || reference > std::ssize(paths_))
    throw Failure(ErrorCode::Usage, fmt::format("no variables have the reference {}", reference));
  return paths_[static_cast<std::size_t>(reference - 1)];
}

Variable Inspection::read(const Path& path) const {
  Variable variable = read_scope(debuggee_, path.core, path.scope);
  for (const std::size_t index : path.parts)
    variable = index < variable.parts.size() ? Variable(std::move(variable.parts[index])) : Variable{};
  return variable;
}

Variable Inspection::named_part(const Json& arguments) const {
  const std::string name = text_argument(arguments, "name");
  for (Variable& part : read(path_of(arguments)).parts) {
    if (part.name == name) return std::move(part);
  }
  throw Failure(ErrorCode::Undefined, "there is no variable " + quote(name));
}

Json Inspection::scopes(const Json& arguments) {
  const CoreIndex core = core_of_frame(arguments);
  Json all = Json::array();
  for (const std::string& name : scope_names(debuggee_)) {
    all.push_back({{"name", name}, {"variablesReference", reference_to({core, name})}, {"expensive", false}});
    if (name == "registers") all.back()["presentationHint"] = "registers";
  }
  return {{"scopes", std::move(all)}};
}

Json Inspection::variables(const Json& arguments) {
  Path path = path_of(arguments);
  const Variable whole = read(path);
  path.parts.push_back(0);
  Json all = Json::array();
  for (const Variable& part : whole.parts) {
    Json shown = {{"name", part.name},
                  {"value", part.value},
                  {"variablesReference", part.parts.empty() ? 0 : reference_to(path)}};
    if (!part.expression.empty()) shown["evaluateName"] = part.expression;
    if (part.place) shown["memoryReference"] = part.place->reference();
    if (part.expression.empty() && !part.bus) shown["presentationHint"]["attributes"] = {"readOnly"};
    all.push_back(std::move(shown));
    ++path.parts.back();
  }
  return {{"variables", std::move(all)}};
}

std::string Inspection::obey(CoreIndex core, const std::string& command) {
  const OnCore chosen(debuggee_.debugger().controller(), core);
  return debuggee_.debugger().obey(command);
}

void Inspection::announce_change() {
  debuggee_.print_output();
  client_.announce("invalidated", {{"areas", {"all"}}});
}

Json Inspection::set_variable(const Json& arguments) {
  const CoreIndex core = path_of(arguments).core;
  const Variable variable = named_part(arguments);
  const std::string value = text_argument(arguments, "value");
  if (variable.bus) {
    const Evaluated word = debuggee_.debugger().query(value).evaluate(debuggee_.machine(), core);
    if (!word.ok()) throw Failure(ErrorCode::Arithmetic, std::string(word.problem));
    debuggee_.debugger().timeline().change("a word from " + variable.name,
                                           [bus = *variable.bus, word = word.value](Machine& machine) {
                                             machine.inject_word(bus, static_cast<std::uint64_t>(word));
                                           });
    runner_.supply("");  // a program that waits for input may be waiting for this word too
  } else if (variable.expression.empty()) {
    throw Failure(ErrorCode::Usage, quote(variable.name) + " cannot be changed");
  } else {
    obey(core, fmt::format("set {} = {}", variable.expression, value));
    announce_change();
  }
  return {{"value", named_part(arguments).value}};
}

Json Inspection::set_expression(const Json& arguments) {
  const CoreIndex core = core_of_frame(arguments);
  const std::string target = text_argument(arguments, "expression");
  obey(core, fmt::format("set {} = {}", target, text_argument(arguments, "value")));
  announce_change();
  return {{"value", trim(obey(core, "print " + target))}};
}

Json Inspection::data_breakpoint_info(const Json& arguments) {
  const std::string name = text_argument(arguments, "name");
  const bool is_variable = number_argument(arguments, "variablesReference") != 0;
  try {
    const WatchedValue watched = is_variable
                                     ? WatchedValue{path_of(arguments).core, named_part(arguments).expression}
                                     : WatchedValue{core_of_frame(arguments), name};
    if (watched.expression.empty()) throw Failure(ErrorCode::Usage, quote(name) + " cannot be watched");
    static_cast<void>(debuggee_.debugger().watchpoint(watched.expression));
    return {{"dataId", watched.id()}, {"description", name}, {"accessTypes", {"write"}}};
  } catch (const Failure& failure) {
    return {{"dataId", nullptr}, {"description", explain(failure)}};
  }
}

Json Inspection::obey_typed_line(CoreIndex core, const std::string& line) {
  const std::string word = line.substr(0, line.find_first_of(" \t/"));
  const bool is_command = std::ranges::count(typed_commands, word) > 0 ||
                          std::ranges::count(debuggee_.machine().view_names(), word) > 0;
  // A program may have a label such as `x` or `list`, so an expression comes first.
  try {
    return result_of(obey(core, "print " + line));
  } catch (const Failure&) {
    if (!is_command) throw;
  }
  const std::string answer = obey(core, line);
  if (word == "set" || word == "call") announce_change();
  return result_of(answer);
}

Json Inspection::evaluate(const Json& arguments) {
  const std::string text = text_argument(arguments, "expression");
  const bool typed = text_argument(arguments, "context") == "repl";
  if (typed && !runner_.is_stopped()) {
    runner_.supply(text + "\n");
    return result_of("");
  }
  const CoreIndex core = core_of_frame(arguments);
  if (typed) return obey_typed_line(core, std::string(trim(text)));
  Json result = result_of(obey(core, "print " + text));
  const Query query = debuggee_.debugger().query(text);
  const Evaluated address = query.evaluate(debuggee_.machine(), core);
  if (query.memory() && address.ok())
    result["memoryReference"] =
        MemoryPlace{core, *query.memory(), static_cast<Address>(address.value)}.reference();
  return result;
}

}  // namespace asmkit::dap
