#pragma once

#include <string>
#include <string_view>

#include "base/diagnostics.hpp"

namespace asmkit {

/// Steps through the items of an image file in a text format: the cells of a hex list, or the records of an
/// Intel HEX or S-record file. Blanks, line ends and Verilog's two kinds of comment separate them.
class TextItems {
 public:
  /// `text` has been through `decode_text`.
  explicit TextItems(std::string_view text, OriginId origin = OriginId::None)
      : text_(text), rest_(text), item_(text.substr(0, 0)), origin_(origin) {}

  /// Moves to the next item. At the end it returns false, and stays on the last one.
  bool next();
  [[nodiscard]] std::string_view item() const { return item_; }
  [[nodiscard]] SourceRange range() const {
    return {{origin_, static_cast<std::uint32_t>(item_.data() - text_.data())}, item_.size()};
  }
  /// Throws Failure, located at the item.
  [[noreturn]] void fail(const std::string& message, std::string hint = {}) const {
    throw Failure(ErrorCode::BadFile, range(), message, std::move(hint));
  }
  /// Whether the text stops inside a `/*` comment. If so, `next` has moved to the comment's start.
  [[nodiscard]] bool in_open_comment() const { return item_ == "/*"; }

 private:
  std::string_view text_;
  std::string_view rest_;
  std::string_view item_;
  OriginId origin_;
};

}  // namespace asmkit
