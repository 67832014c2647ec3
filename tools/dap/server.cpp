#include "tools/dap/server.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.hpp"
#include "tools/dap/inspection.hpp"

namespace asmkit {
namespace dap {
namespace {

/// All that exists only once a program has been launched.
struct Session {
  Session(const Workspace& workspace, const Json& launch, const Breakpoints& breakpoints, Client& client)
      : debuggee(workspace, launch, client),
        runner(debuggee, breakpoints, client, launch),
        inspection(debuggee, runner, client) {}

  Debuggee debuggee;
  Runner runner;
  Inspection inspection;
};

struct Movement {
  std::string_view command;
  Direction direction;
  Stride by_line;
  Stride by_instruction;
};

constexpr auto movements = std::to_array<Movement>({
    {"continue", Direction::Forward, Stride::Unbounded, Stride::Unbounded},
    {"next", Direction::Forward, Stride::LineOverCalls, Stride::InstructionOverCalls},
    {"stepIn", Direction::Forward, Stride::Line, Stride::Instruction},
    {"stepOut", Direction::Forward, Stride::OutOfCall, Stride::OutOfCall},
    {"stepBack", Direction::Backward, Stride::LineOverCalls, Stride::Instruction},
    {"reverseContinue", Direction::Backward, Stride::Unbounded, Stride::Unbounded},
});

template <typename Meaning>
using Commands = std::initializer_list<std::pair<std::string_view, Meaning>>;

template <typename Meaning>
std::optional<Meaning> look_up(std::string_view command, Commands<Meaning> commands) {
  for (const auto& [name, meaning] : commands) {
    if (name == command) return meaning;
  }
  return std::nullopt;
}

class Adapter final : public MessageServer {
 public:
  Adapter(Workspace workspace, SendMessage send)
      : workspace_(std::move(workspace)), client_(std::move(send)), breakpoints_(client_) {}

  void receive(std::string_view json) override;
  void refuse(std::string_view why) override { client_.refuse({}, std::string(why)); }
  bool work() override;
  [[nodiscard]] std::optional<int> exit_status() const override { return exit_status_; }

 private:
  // Each returns the body of the response, and throws Failure or UsageError.
  Json answer(const std::string& command, const Json& arguments);
  Json answer_for_program(const std::string& command, const Json& arguments);
  Json initialize(const Json& arguments);
  Json launch(const Json& arguments);
  Json finish_configuration(const Json& arguments);
  Json terminate(const Json& arguments);
  Json disconnect(const Json& arguments);
  Session& session();

  Workspace workspace_;
  Client client_;
  Breakpoints breakpoints_;
  std::unique_ptr<Session> session_;
  /// The editor has sent its breakpoints. The program starts when this and the launch have both come.
  bool configured_ = false;
  std::optional<int> exit_status_;
};

void Adapter::receive(std::string_view json) {
  Json request;
  std::optional<Json> body;
  std::string refusal;
  try {
    request = parse_message(json);
    if (text_argument(request, "type") != "request") throw UsageError("this message is no request");
    body = answer(text_argument(request, "command"), object_argument(request, "arguments"));
  } catch (const Failure& failure) {
    refusal = explain(failure);
  } catch (const UsageError& error) {
    refusal = error.what();
  }
  if (body) {
    client_.respond(request, *std::move(body));
    client_.flush();
  } else {
    client_.flush();  // an editor stops listening when its launch fails, so the build's errors go first
    client_.refuse(request, refusal);
  }
}

bool Adapter::work() {
  const bool more = session_ && session_->runner.work();
  client_.flush();
  return more;
}

Session& Adapter::session() {
  if (!session_) throw UsageError("no program has been launched");
  return *session_;
}

Json Adapter::answer(const std::string& command, const Json& arguments) {
  const auto own = look_up<Json (Adapter::*)(const Json&)>(
      command, {
                   {"initialize", &Adapter::initialize},
                   {"launch", &Adapter::launch},
                   {"configurationDone", &Adapter::finish_configuration},
                   {"terminate", &Adapter::terminate},
                   {"disconnect", &Adapter::disconnect},
               });
  if (own) return (this->**own)(arguments);
  const auto kind =
      look_up<BreakpointKind>(command, {{"setBreakpoints", BreakpointKind::Line},
                                        {"setFunctionBreakpoints", BreakpointKind::Function},
                                        {"setInstructionBreakpoints", BreakpointKind::Instruction},
                                        {"setDataBreakpoints", BreakpointKind::Data}});
  if (kind) return breakpoints_.replace(*kind, arguments);
  if (command == "setExceptionBreakpoints") return Json::object();  // a fault always stops the program
  if (command == "threads" && !session_) return {{"threads", Json::array()}};
  return answer_for_program(command, arguments);
}

Json Adapter::answer_for_program(const std::string& command, const Json& arguments) {
  const auto question = look_up<Json (Inspection::*)(const Json&)>(
      command, {{"threads", &Inspection::threads},
                {"stackTrace", &Inspection::stack_trace},
                {"scopes", &Inspection::scopes},
                {"variables", &Inspection::variables},
                {"setVariable", &Inspection::set_variable},
                {"setExpression", &Inspection::set_expression},
                {"dataBreakpointInfo", &Inspection::data_breakpoint_info},
                {"evaluate", &Inspection::evaluate}});
  if (question) return (session().inspection.**question)(arguments);
  const auto on_memory = look_up<Json (*)(Debuggee&, const Json&)>(
      command, {{"readMemory", read_memory}, {"writeMemory", write_memory}, {"disassemble", disassemble}});
  if (on_memory) return (*on_memory)(session().debuggee, arguments);
  if (command == "source")
    return {{"content", session().debuggee.source_text(number_argument(arguments, "sourceReference"))}};

  const auto movement = std::ranges::find(movements, command, &Movement::command);
  if (movement != movements.end()) {
    const bool by_instruction = text_argument(arguments, "granularity") == "instruction";
    const CoreIndex core = session().debuggee.core_of_thread(number_argument(arguments, "threadId", 1));
    session().runner.move(core, by_instruction ? movement->by_instruction : movement->by_line,
                          movement->direction);
    return {{"allThreadsContinued", true}};
  }
  if (command == "pause") {
    session().runner.pause();
  } else if (command == "input") {
    session().runner.supply(text_argument(arguments, "text"));
  } else {
    throw UsageError("unknown request " + quote(command));
  }
  return {};
}

Json Adapter::initialize(const Json& arguments) {
  client_.first_line = flag_argument(arguments, "linesStartAt1", true) ? 1 : 0;
  client_.first_column = flag_argument(arguments, "columnsStartAt1", true) ? 1 : 0;
  if (text_argument(arguments, "pathFormat") == "uri")
    throw UsageError("files must be named by paths, not by URIs");
  client_.announce("initialized");
  Json capabilities;
  for (const char* each : {"ConfigurationDoneRequest", "ConditionalBreakpoints", "FunctionBreakpoints",
                           "InstructionBreakpoints", "DataBreakpoints", "StepBack", "SteppingGranularity",
                           "SetVariable", "SetExpression", "EvaluateForHovers", "ReadMemoryRequest",
                           "WriteMemoryRequest", "DisassembleRequest", "TerminateRequest"})
    capabilities[std::string("supports") + each] = true;
  return capabilities;
}

Json Adapter::launch(const Json& arguments) {
  if (session_) throw UsageError("a program has been launched already");
  session_ = std::make_unique<Session>(workspace_, arguments, breakpoints_, client_);
  breakpoints_.attach(session_->debuggee);
  if (configured_) session_->runner.start();
  return {};
}

Json Adapter::finish_configuration(const Json& /*arguments*/) {
  if (!std::exchange(configured_, true) && session_) session_->runner.start();
  return {};
}

Json Adapter::terminate(const Json& /*arguments*/) {
  if (session_) session_->runner.terminate();
  return {};
}

Json Adapter::disconnect(const Json& arguments) {
  exit_status_ = 0;
  return terminate(arguments);
}

}  // namespace
}  // namespace dap

std::unique_ptr<MessageServer> make_debug_adapter(Workspace workspace, SendMessage send) {
  return std::make_unique<dap::Adapter>(std::move(workspace), std::move(send));
}

}  // namespace asmkit
