#include "test/support/fuzz_targets.hpp"

#include "base/render.hpp"
#include "base/text.hpp"
#include "driver/analyse.hpp"
#include "driver/project.hpp"
#include "driver/run.hpp"
#include "driver/test.hpp"
#include "emu/debugger/debugger.hpp"
#include "link/reports/reports.hpp"
#include "object/formats/image_reader.hpp"
#include "object/formats/stored_files.hpp"
#include "object/formats/sw.hpp"
#include "test/support/differential.hpp"
#include "test/support/toolchain.hpp"
#include "tools/dap/server.hpp"
#include "tools/lsp/server.hpp"
#include "tools/protocol/framing.hpp"
#include "tools/protocol/message_json.hpp"

namespace asmkit::testing {
namespace {

constexpr std::uint64_t fuzzed_steps = 3000;

void promise(bool kept, const char* what) {
  if (!kept) throw std::logic_error(what);
}

bool is_small(const Image& image) {
  return image.octets.program.size() + image.octets.data.size() <
         20000 + 2 * image.isa->memories.program.origin;
}

void try_running(const Image& image) {
  try {
    run_image(image, {"ab\n", fuzzed_steps / 10});
  } catch (const Failure&) {
    // It does not fit the machine.
  }
}

void check_disassembly(const Image& image) {
  if (!is_small(image)) return;
  const Built again(target_of(*image.isa).disassemble(image), {std::string(image.isa->name)});
  promise(again.image && again.image->octets == image.octets, "a disassembly assembles to the same cells");
}

void check_timing(const Image& image, const Sources& sources) {
  const TimeFunction time_routines = target_of(*image.isa).time_routines;
  if (time_routines == nullptr) return;
  const std::vector<RoutineTiming> routines = time_routines(image, sources);
  timing_table(routines, image);
  for (const RoutineTiming& routine : routines) {
    const auto* cycles = std::get_if<CycleRange>(&routine.cycles);
    promise(cycles == nullptr || cycles->best <= cycles->worst, "a best case is no slower than the worst");
  }
}

void feed_source_for(const std::string& target, std::string_view input) {
  Settings settings{target, {}, {"all"}};
  settings.link.relax = input.size() % 2 == 1;
  settings.link.gc_sections = input.size() % 4 >= 2;
  Built built(std::string(input), settings);
  promise(built.ok() || built.messages.find("error: ") != std::string::npos, "a failed build says why");
  if (!built.image || !is_small(*built.image)) return;
  try_running(*built.image);
  write_map(*built.image, built.sources);
  check_timing(*built.image, built.sources);
  write_listing(*built.image, built.sources);
  check_disassembly(
      read_elf_image("a.elf", write_elf_image(*built.image, built.sources), find_isa, built.sources));
  const std::array objects = {
      read_object("a.o", write_object(built.objects[0], built.sources), find_isa, built.sources)};
  Diagnostics diagnostics;
  promise(link(*built.image->isa, objects, {}, settings.link, diagnostics).octets == built.image->octets,
          "two steps give what one does");
}

void try_its_tests(std::string_view input) {
  MemoryFileSystem files = library_files();
  files.set("a.s", std::string(input));
  TestRequest request;
  request.paths = {"a.s"};
  request.limits.steps = fuzzed_steps / 100;  // each %interrupt_anywhere multiplies the work by this
  request.junit = "a.xml";
  const TestsResult result = run_tests({files, "/lib"}, request);
  promise(!result.ok() || !result.tests.empty(), "a run with no test is an error");
}

void feed_source(std::string_view input) {
  feed_source_for("core0", input);
  if (input.find("%test") != std::string_view::npos) try_its_tests(input);
}

/// Also takes the input for an image: a file of blocks, bytecode with a sound header, or raw cells.
void feed_target(const std::string& name, std::string_view input) {
  feed_source_for(name, input);
  const Target& target = *find_target(name);
  Sources sources;
  Image image;
  image.isa = target.isa;
  try {
    if (target.format == Format::Sw) {
      image = read_sw(*target.isa, "a.sw", std::string(input), sources);
    } else {
      image.octets.program.assign(input.begin(), input.end());
      if (target.isa->seal != nullptr) target.isa->seal(image.octets.program);
    }
  } catch (const Failure&) {
    return;
  }
  check_disassembly(image);
  try_running(image);
}

/// The same expression, with its symbol known to the assembler and only to the linker.
void feed_expression(std::string_view input) {
  if (input.find_first_of(std::string_view("\r\n\0", 3)) != std::string_view::npos) return;
  const std::string use = "\n%words " + std::string(input) + "\n";
  const Built early("nop :x %const N 1" + use, {"core0-64"});
  const Built late("nop :x %const N .x" + use, {"core0-64"});
  promise(!early.ok() || !late.ok() || early.data() == late.data(), "assembler and linker agree");
}

/// Links a stored file, as the tools would, to a program that needs `used`.
void feed_stored(std::string_view input) {
  Sources sources;
  WarningPolicy all;
  all.apply("all");
  Diagnostics diagnostics(all);
  const InputOptions options;
  MemoryFileSystem no_files;
  Inputs inputs({no_files}, options, sources, diagnostics);
  std::vector<InputFile> files = {{"a.o", std::string(input)}};
  if (input.starts_with("!<")) files.push_back({"a.s", "calli:used"});
  inputs.take(std::move(files));
  LinkOptions link;
  link.describe = true;
  link.relax = link.gc_sections = input.size() % 2 == 0;
  if (const auto image = inputs.link(link); image && !diagnostics.failed() && is_small(*image)) {
    inputs.check(*image, diagnostics);
    write_map(*image, sources);
    check_timing(*image, sources);
    write_listing(*image, sources);
  }
  render(diagnostics, sources, "asm");
}

void feed_archive(std::string_view input) {
  if (input.starts_with("!<")) feed_stored(input);
}

void feed_image(std::string_view input) {
  Sources sources;
  try {
    if (input.starts_with("\177ELF"))
      return check_disassembly(read_elf_image("a", std::string(input), find_isa, sources));
    const Format format =
        sniff_text_format(input).value_or(input.size() % 2 == 0 ? Format::HexList : Format::IhexWords);
    Diagnostics diagnostics;
    read_memory(*all_targets()[0].isa, input.size() % 3 == 0 ? Memory::Data : Memory::Program, format, "a",
                std::string(input), sources, diagnostics);
  } catch (const Failure& failure) {
    render(Diagnostic{Severity::Error, failure.code, failure.range, failure.what()}, sources, "asm");
  }
}

/// The first octet chooses the machine, and the rest is the program.
void feed_emulator(std::string_view input) {
  if (input.empty()) return;
  const auto choice = static_cast<std::uint8_t>(input[0]);
  Image image;
  image.isa = all_targets()[choice & 1].isa;
  image.octets.program.assign(input.begin() + 1, input.end());
  image.fitted = {(choice & 2) != 0 ? input.size() : std::bit_ceil(input.size() + 64),
                  (choice & 4) != 0 ? 50 : 64};
  RunSettings settings{"ab", fuzzed_steps, (choice & 8) != 0 ? 3U : 1U};
  if ((choice & 64) != 0) settings.board = busy_board(input.size());
  promise(find_disagreement(image, settings, choice + input.size()).empty(),
          "the engine agrees with the stepper");
  if ((choice & 32) != 0) check_disassembly(image);
}

void feed_debugger(std::string_view input) {
  Settings settings;
  settings.link.fitted = {256, 16};
  const Built built(
      "17 seb 1 .worker inceptp 0 seb\n:top 3 loop:+ i0 calli:store\n+ intrecv cv1 intsend\nadd\n"
      ":store =n $count write\nreturn\n:worker 1 2 add drop return\n:count $0 $1\n",
      settings);
  const Inspector inspector(built.image.value(), built.sources);
  StringConsole console;
  std::atomic<bool> interrupted = false;
  DebuggerOptions options{all_targets()[0].make_machine, {}, fuzzed_steps};
  options.machine.cores = 2;
  Debugger debugger(inspector, options, nullptr, console, interrupted);
  for (const std::string_view line : split(input, '\n')) {
    debugger.execute(line);
    static_cast<void>(debugger.complete(line));
  }
}

/// A sound board also runs a program that talks to some of its buses.
void feed_board(std::string_view input) {
  MemoryFileSystem files;
  files.set("b.toml", std::string(input));
  files.set("a.s", "8 loop:+ i0 seb 3 intsend i0 bna:next intrecv :next nop + intrecv");
  files.set("in", "ab");
  RunRequest request;
  request.paths = {"a.s"};
  request.board_path = "b.toml";
  request.console_input = "in";
  request.max_steps = fuzzed_steps;
  request.max_cycles = 100 * fuzzed_steps;
  request.link.fitted = {256, 16};
  const RunResult result = run({files}, request);
  const std::string messages = render(result.diagnostics, result.sources, "asm-emu");
  promise(result.stop || messages.find("error: ") != std::string::npos, "a board that is refused says why");
}

/// The input is each of a core's JSON files in turn, on a card whose other files are sound.
void feed_pocket(std::string_view input) {
  const std::string core = "Cores/a.b/";
  for (const std::string& fuzzed : {core + "data.json", core + "core.json", std::string("game.json")}) {
    MemoryFileSystem files;
    files.set(core + "data.json",
              R"({"data":{"data_slots":[{"parameters":16},{"id":1,"filename":"bios.rom"}]}})");
    files.set("game.json", R"({"instance":{"data_path":"game","data_slots":[{"id":2,"filename":"a.rom"}]}})");
    files.set("Assets/p/common/BIOS.ROM", "bios");
    files.set("Assets/p/a.b/game/a.rom", "game");
    files.set("a.asm", "arch chip32.vm; exit 1; loadf r0; ld r1,#1; loadf r1; ld r1,#2; open r1,r2; exit 0");
    files.set(fuzzed, std::string(input));
    RunRequest request;
    request.paths = {"a.asm"};
    request.machine.settings = {
        {"--data-json", core + "data.json"}, {"--instance", "game.json"}, {"--summary", ""}};
    if (input.size() % 2 == 0) request.machine.settings.emplace_back("--reload", "0=game.json");
    const RunResult result = run({files}, request);
    const std::string messages = render(result.diagnostics, result.sources, "asm-emu");
    promise(result.stop || messages.find("error: ") != std::string::npos, "a file that is refused says why");
    promise(result.stop || fuzzed != core + "core.json", "core.json stops no run");
  }
}

/// Gives a language server with the library and an open document to `talk`.
void with_language_server(std::string_view text, const std::function<void(MessageServer&)>& talk) {
  MemoryFileSystem files = library_files();
  const std::vector<std::string> before = files.names_in("/");
  const auto server = make_language_server(files, "/lib", [](const std::string& json) {
    promise(nlohmann::json::accept(json), "the language server sends JSON");
  });
  server->receive(R"({"id": 0, "method": "initialize"})");
  const std::string_view language = all_targets()[text.size() % all_targets().size()].isa->name;
  const nlohmann::json document = {{"uri", "file:///a.s"}, {"languageId", language}, {"text", text}};
  server->receive(
      write_message({{"method", "textDocument/didOpen"}, {"params", {{"textDocument", document}}}}));
  talk(*server);
  server->work();
  promise(files.names_in("/") == before, "the language server writes no file");
}

/// The input is what an editor sends, with its headers and then as a message on each line.
void send_messages(MessageServer& server, std::string_view input) {
  MessageReader reader(server);
  reader.feed(input.substr(0, input.size() / 2));
  reader.feed(input.substr(input.size() / 2));
  for (const std::string_view line : split(input, '\n')) {
    server.receive(line);
    server.work();
  }
}

void feed_lsp_messages(std::string_view input) {
  with_language_server(":main 1 calli:main return\n",
                       [input](MessageServer& server) { send_messages(server, input); });
}

/// An input of even length finds the program launched already.
void feed_dap_messages(std::string_view input) {
  MemoryFileSystem files;
  files.set("a.s",
            "0 seb\n:top 3 loop:+ i0 calli:store\n+ intrecv cv1 intsend\nadd\n:store $count "
            "write\nreturn\n:count $0 $1\n");
  const auto server = make_debug_adapter({files}, [](const std::string& json) {
    promise(nlohmann::json::accept(json), "the debug adapter sends JSON");
  });
  if (input.size() % 2 == 0) {
    server->receive(R"({"type": "request", "command": "launch", "arguments":
        {"program": "a.s", "args": ["--cores=2", "--program-size=256", "--data-size=16", "--max-steps=3000"]}})");
  }
  send_messages(*server, input);
}

/// The input is a document, whose length chooses its target. Every request is made at a few of its places.
void feed_lsp_document(std::string_view input) {
  with_language_server(input, [input](MessageServer& server) {
    const std::vector<std::string_view> lines = split(input, '\n');
    for (std::size_t line = 0; line <= lines.size(); line += 1 + lines.size() / 4) {
      const std::size_t length = line < lines.size() ? lines[line].size() : 0;
      const nlohmann::json at = {{"line", line}, {"character", input.size() % (length + 2)}};
      const nlohmann::json parameters = {{"textDocument", {{"uri", "file:///a.s"}}},
                                         {"position", at},
                                         {"range", {{"start", {{"line", 0}, {"character", 0}}}, {"end", at}}},
                                         {"newName", "b"}};
      for (const std::string_view method :
           words_of("codeAction completion definition documentHighlight documentSymbol hover inlayHint "
                    "prepareRename references rename semanticTokens/full")) {
        server.receive(write_message(
            {{"id", 1}, {"method", "textDocument/" + std::string(method)}, {"params", parameters}}));
      }
    }
  });
}

void feed_project(std::string_view input) {
  MemoryFileSystem files;
  files.set("asm.toml", std::string(input));
  files.set("a.s", "1 drop");
  Outcome outcome;
  ProgramRequest request;
  load_project(files, "/asm.toml", request, outcome.sources, outcome.diagnostics);
  render(outcome.diagnostics, outcome.sources, "asm");
  analyse({files}, request);
}

}  // namespace

std::span<const FuzzTarget> fuzz_targets() {
  static constexpr auto all = std::to_array<FuzzTarget>({
      {"source", feed_source},
      {"expression", feed_expression},
      {"object", feed_stored},
      {"archive", feed_archive},
      {"image", feed_image},
      {"emulator", feed_emulator},
      {"debugger", feed_debugger},
      {"board", feed_board},
      {"pocket", feed_pocket},
      {"project", feed_project},
      {"lsp-messages", feed_lsp_messages},
      {"dap-messages", feed_dap_messages},
      {"lsp-document", feed_lsp_document},
      {"chip32", [](std::string_view input) { feed_target("chip32", input); }},
      {"core0-draft", [](std::string_view input) { feed_target("core0-draft", input); }},
      {"tml", [](std::string_view input) { feed_target("tml", input); }},
      {"vertex", [](std::string_view input) { feed_target("vertex", input); }},
  });
  return all;
}

}  // namespace asmkit::testing
