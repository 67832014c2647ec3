#include "test/support/toolchain.hpp"

#include <fmt/format.h>

#include "base/render.hpp"
#include "base/text.hpp"
#include "platform/code_memory.hpp"
#include "test/support/files.hpp"

namespace asmkit::testing {

MemoryFileSystem library_files() {
  static const MemoryFileSystem library = [] {
    MemoryFileSystem files;
    for (const auto& path : files_below(SOURCE_DIR "/lib"))
      files.set(path.lexically_relative(SOURCE_DIR).string(), slurp(path));
    return files;
  }();
  return library;
}

Built::Built(const std::vector<std::string>& texts, const Settings& settings) {
  WarningPolicy policy;
  for (const std::string& flag : settings.warnings) policy.apply(flag);
  Diagnostics diagnostics(policy);
  const InputOptions options{find_target(settings.target), {}, {settings.defines, true}, true};
  MemoryFileSystem library = library_files();
  Inputs inputs({library, "/lib"}, options, sources, diagnostics);
  std::vector<InputFile> files;
  files.reserve(texts.size());
  for (const std::string& text : texts)
    files.push_back({fmt::format("{:c}.s", static_cast<char>('a' + files.size())), text});
  inputs.take(std::move(files));
  objects.assign(inputs.objects().begin(), inputs.objects().end());
  LinkOptions link = settings.link;
  link.describe = true;
  if (!objects.empty()) image = inputs.link(link);
  if (diagnostics.failed()) image.reset();
  if (image && diagnostics.wants_optional()) stack_usage = inputs.check(*image, diagnostics).stack_usage;
  messages = render(diagnostics, sources, "asm");
}

std::string Built::program() const { return image ? to_hex(image->octets.program) : messages; }
std::string Built::data() const { return image ? to_hex(image->octets.data) : messages; }

MachineOptions options_for(const RunSettings& settings) {
  MachineOptions options;
  options.cores = settings.cores;
  options.settings = settings.flags;
  options.board = settings.board;
  options.words_kept = settings.words_kept;
  options.reference = settings.executor == Executor::Stepper;
  if (settings.executor != Executor::Threaded) options.engine.make_code_memory = platform::make_code_memory;
  if (settings.executor != Executor::Usual) {
    options.engine.runs_until_warm = 0;
    options.engine.runs_until_hot = settings.executor == Executor::Hasty ? 4 : 0;
  }
  if (settings.executor == Executor::Cramped) {
    options.engine.runs_until_hot = 2;
    options.engine.cache_octets = 3000;
  }
  return options;
}

Ran run_image(const Image& image, const RunSettings& settings) {
  Ran ran;
  StringConsole console(settings.input);
  MemoryFileSystem files;
  Sources sources;
  MachineOptions options = options_for(settings);
  options.files = &files;
  options.sources = &sources;
  options.on_notice = [&ran](const Notice& notice) { ran.notices.push_back(notice.text); };
  if (settings.hazards)
    options.on_hazard = [&ran](const Hazard& hazard) { ran.hazards.emplace_back(name_of(hazard.kind)); };
  const auto machine = target_of(*image.isa).make_machine(image, console, options);
  ran.stop = run(*machine, console, {.steps = settings.max_steps, .cycles = settings.max_cycles});
  ran.output = console.output();
  ran.state = machine->state_json(ran.stop.kind);
  return ran;
}

std::string to_hex(ByteView octets) {
  std::string digits;
  for (const std::uint8_t octet : octets)
    digits += {"0123456789abcdef"[octet >> 4], "0123456789abcdef"[octet & 15]};
  return digits;
}

Bytes from_hex(std::string_view digits) {
  Bytes octets;
  for (; digits.size() >= 2; digits.remove_prefix(2))
    octets.push_back(static_cast<std::uint8_t>(16 * digit_value(digits[0]) + digit_value(digits[1])));
  return octets;
}

}  // namespace asmkit::testing
