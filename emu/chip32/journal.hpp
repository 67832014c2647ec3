#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace asmkit::chip32 {

/// What a loader did, in words, for `--summary`. A loop that does one thing many times takes few lines.
class Journal {
 public:
  explicit Journal(bool wanted) : wanted_(wanted) {}

  void begin_run(std::uint32_t slot);
  /// `operation` must outlive the journal. `describe` is called only if the line will be shown.
  template <typename Describe>
  void add(std::string_view operation, const Describe& describe) {
    if (wanted_ && admit(operation)) write(operation, describe());
  }
  [[nodiscard]] std::string text() const { return text_ + omissions(); }

 private:
  bool admit(std::string_view operation);
  void write(std::string_view operation, const std::string& description);
  [[nodiscard]] std::string omissions() const;

  bool wanted_;
  std::string text_;
  std::size_t runs_ = 0;
  std::size_t lines_in_run_ = 0;
  std::string_view last_operation_;
  std::uint64_t in_a_row_ = 0;
  /// How many operations have had no line since the last that had one.
  std::uint64_t omitted_ = 0;
};

}  // namespace asmkit::chip32
