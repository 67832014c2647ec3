#pragma once

#include "driver/run.hpp"
#include "driver/source_finder.hpp"
#include "emu/debugger/debugger.hpp"
#include "tools/dap/client.hpp"

namespace asmkit::dap {

/// The program that was launched: its image and sources, and the debugger that runs it.
class Debuggee {
 public:
  /// Takes the arguments of `launch`, and prints the build's messages. Throws Failure and UsageError.
  Debuggee(const Workspace& workspace, const Json& launch, Client& client);

  Debugger& debugger() { return *debugger_; }
  [[nodiscard]] const Machine& machine() const { return debugger_->machine(); }
  [[nodiscard]] const Inspector& inspector() const { return emulation_->inspector(); }
  [[nodiscard]] const Board& board() const { return emulation_->request().machine.board; }
  /// Otherwise its input is what the user types.
  [[nodiscard]] bool reads_a_file() const { return input_file_ != nullptr; }

  /// Prints what the program has sent to its console, and the machine's notices.
  void print_output();
  void print(const Diagnostic& diagnostic);
  /// Writes the files that the launch's flags ask for. Throws Failure.
  void save();

  /// The core that a request's `threadId` names. Throws Failure.
  [[nodiscard]] CoreIndex core_of_thread(std::int64_t thread) const;
  /// Whether a request's `source` names this file.
  bool is_source(const Json& source, const SourceFile& file);
  /// The `source`, `line` and `column` of the code at an address; an empty object if it has none.
  Json position_of(CoreIndex core, Address address);
  /// For a source that has gone or changed since the image was built, and is shown from the image. Throws
  /// Failure.
  [[nodiscard]] std::string_view source_text(std::int64_t reference) const;

 private:
  /// Keeps the program's output until it is printed.
  class Screen final : public Console {
   public:
    std::optional<std::uint8_t> peek(std::uint64_t /*position*/) override { return std::nullopt; }
    bool await(std::uint64_t /*position*/) override { return false; }
    void put(std::uint64_t /*position*/, std::uint8_t octet) override { text_ += static_cast<char>(octet); }
    /// Leaves behind a character whose last octets have not come yet.
    std::string take_text();

   private:
    std::string text_;
  };

  /// Throws Failure if there were errors.
  void print_build_messages();
  const Json& describe_source(const SourceFile& file);

  Workspace workspace_;
  Client& client_;
  std::optional<Outcome> outcome_;
  std::optional<Emulation> emulation_;
  std::optional<SourceFinder> finder_;
  std::map<const SourceFile*, Json> described_;
  /// A source's reference is its index here, plus 1.
  std::vector<const SourceFile*> sources_not_on_disk_;
  std::unique_ptr<Console> input_file_;
  Screen screen_;
  /// Never set: the adapter runs the program in short slices, and reads its messages between them.
  std::atomic<bool> interrupted_ = false;
  std::optional<Debugger> debugger_;
};

/// A thread is a core, counted from 1.
constexpr std::int64_t thread_of(CoreIndex core) { return static_cast<std::int64_t>(core) + 1; }

}  // namespace asmkit::dap
