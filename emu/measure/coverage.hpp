#pragma once

#include "emu/inspector.hpp"
#include "emu/run.hpp"

namespace asmkit {

/// Counts how often each line, routine and branch runs. Make it before the machine starts.
class Coverage final : public Observer {
 public:
  /// Throws Failure if the image has no lines.
  Coverage(const Machine& machine, const Inspector& inspector);
  void saw(const Event& event) override;
  /// In lcov's format. `locate` gives the absolute path at which a source is now.
  [[nodiscard]] std::string finish(const SourceLocator& locate) const;

 private:
  struct Counts {
    bool conditional = false;
    std::uint64_t runs = 0;
    std::uint64_t taken = 0;
  };
  struct FileReport;

  const Machine& machine_;
  const Inspector& inspector_;
  /// By the image's program lines.
  std::vector<Counts> counts_;
};

}  // namespace asmkit
