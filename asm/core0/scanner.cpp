#include "asm/core0/scanner.hpp"

namespace asmkit::core0 {
namespace {

/// A visitor that assembles nothing.
struct Skimmer : LastHead {
  std::set<std::string_view>* numeric_labels = nullptr;

  template <typename Rule>
  void saw(Rule /*rule*/, std::string_view text) const {
    if (std::is_same_v<Rule, grammar::Definition> && numeric_labels != nullptr &&
        lexical::matches<tokens::Number>(text.substr(1))) {
      numeric_labels->insert(text.substr(1));
    }
  }
};

}  // namespace

std::string_view skip_tokens(std::string_view text) {
  Skimmer skimmer;
  return scan(text, skimmer);
}

std::set<std::string_view> find_numeric_labels(std::string_view text) {
  std::set<std::string_view> labels;
  Skimmer skimmer{{}, &labels};
  while (!(text = scan(text, skimmer)).empty())
    text.remove_prefix(lexical::prefix<tokens::DirectiveRest>(text).size());
  return labels;
}

}  // namespace asmkit::core0
