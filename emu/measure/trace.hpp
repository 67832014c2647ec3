#pragma once

#include "base/file_system.hpp"
#include "emu/inspector.hpp"
#include "emu/run.hpp"

namespace asmkit {

/// Writes a line for each event: the step, the address, the instruction, its source position, and the stack
/// and the clock after it.
class Trace final : public Observer {
 public:
  Trace(const Machine& machine, const Inspector& inspector, Console& console, FileSystem& files,
        const std::string& path);
  void saw(const Event& event) override;
  void finish();

 private:
  void send();

  const Machine& machine_;
  const Inspector& inspector_;
  Console& console_;
  /// Someone may be watching, so lines are not held back.
  bool live_;
  std::unique_ptr<OutputFile> file_;
  std::string unwritten_;
  bool reader_has_gone_ = false;
};

}  // namespace asmkit
