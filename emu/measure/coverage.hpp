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
  [[nodiscard]] bool takes_passages() const override { return true; }
  void saw_passages(const Stretches& stretches, std::span<const Passage> passages) override;
  /// In lcov's format. `locate` gives the absolute path at which a source is now.
  [[nodiscard]] std::string finish(const SourceLocator& locate);

 private:
  struct Counts {
    bool conditional = false;
    std::uint64_t runs = 0;
    std::uint64_t taken = 0;
  };
  struct FileReport;

  void count(std::optional<Address> image_address, bool branched, std::uint64_t times);
  void count_passages();

  const Machine& machine_;
  const Inspector& inspector_;
  /// By the image's program lines.
  std::vector<Counts> counts_;
  /// The passages that are not in `counts_` yet, by stretch.
  std::vector<std::uint64_t> passages_;
  std::shared_ptr<const Stretches> stretches_;
};

}  // namespace asmkit
