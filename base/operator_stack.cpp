#include "base/operator_stack.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace asmkit {
namespace {

constexpr int choice_precedence = 1;
constexpr int prefix_precedence = 100;
/// Each opener has its closer at the same position. `?` and `:` pair up like brackets.
constexpr std::string_view openers = "({[?";
constexpr std::string_view closers = ")}]:";

}  // namespace

std::string OperatorStack::closer() const {
  return quote(closers.substr(openers.find(waiting_.back().spelling), 1));
}

void OperatorStack::wait(const Operator& pending) {
  if (waiting_.size() >= limits::nesting)
    throw Failure(ErrorCode::Limit, locate_(pending.spelling),
                  "expression is nested more than " + std::to_string(limits::nesting) + " deep");
  if (waiting_.empty()) waiting_.reserve(usual_terms);
  waiting_.push_back(pending);
}

void OperatorStack::flush(int precedence) {
  for (; !waiting_.empty() && waiting_.back().precedence >= precedence; waiting_.pop_back()) {
    if (waiting_.back().implied) terms_.push_back({Op::Number, 0, *waiting_.back().implied});
    terms_.push_back({waiting_.back().op, 0, 0});
  }
}

void OperatorStack::close(std::string_view text) {
  const std::string_view opener = openers.substr(closers.find(text), 1);
  flush(choice_precedence);
  if (waiting_.empty()) fail(text, quote(text) + " has no matching " + quote(opener));
  if (waiting_.back().spelling != opener) fail(text, "expected " + closer());
  waiting_.pop_back();
}

void OperatorStack::prefix(std::string_view text) {
  if (text == "-") wait({text, Op::Negate, prefix_precedence});
  if (text == "~") wait({text, Op::Complement, prefix_precedence});
  if (text == "!") wait({text, Op::Not, prefix_precedence});
}

void OperatorStack::binary(std::string_view text, std::span<const Operator> known) {
  if (text == "?") {
    flush(choice_precedence + 1);
    open(text);
  } else if (text == ":") {
    close(text);
    wait({text, Op::Choose, choice_precedence});
  } else {
    // An operator has one or two characters.
    Operator found = *std::ranges::find_if(known, [text](const Operator& each) {
      return each.spelling[0] == text[0] && each.spelling.size() == text.size() &&
             each.spelling.back() == text.back();
    });
    found.spelling = text;
    flush(found.precedence);
    wait(found);
  }
}

void OperatorStack::finish(std::string_view rest) {
  flush(choice_precedence);
  if (waiting_.empty()) return;
  if (!rest.empty() && rest[0] != '\n' && rest[0] != '#')
    fail(rest.substr(0, 0), "expected an operator or " + closer());
  fail(waiting_.back().spelling, quote(waiting_.back().spelling) + " has no matching " + closer());
}

}  // namespace asmkit
