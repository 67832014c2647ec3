#include "check/core0/word_ranges.hpp"

#include <algorithm>
#include <utility>

#include "isa/core0/arithmetic.hpp"

namespace asmkit::core0::timing {
namespace {

std::optional<bool> ranges_equal(WordRange a, WordRange b) {
  if (a.high < b.low || b.high < a.low) return false;
  return a.is_constant() && b.is_constant() ? std::optional(true) : std::nullopt;
}

std::optional<bool> range_below(WordRange a, WordRange b) {
  if (a.high < b.low) return true;
  return a.low >= b.high ? std::optional(false) : std::nullopt;
}

std::optional<bool> negated(std::optional<bool> answer) {
  return answer ? std::optional(!*answer) : std::nullopt;
}

/// With the sign bit flipped, signed words are in the order of unsigned ones.
WordRange in_signed_order(WordRange range, WordRange any) {
  const std::uint64_t sign = any.high / 2 + 1;
  return ((range.low ^ range.high) & sign) != 0 ? any : WordRange{range.low ^ sign, range.high ^ sign};
}

WordRange overlap(WordRange a, WordRange b) { return {std::max(a.low, b.low), std::min(a.high, b.high)}; }

/// What is left of `a` if it differs from `b`.
WordRange apart_from(WordRange a, WordRange b) {
  if (b == WordRange::exactly(a.low)) return {a.low + 1, a.high};
  return b == WordRange::exactly(a.high) ? WordRange{a.low, a.high - 1} : a;
}

/// Keeps the values for which `lesser + gap <= greater`. There must be some.
void put_in_order(WordRange& lesser, WordRange& greater, std::uint64_t gap) {
  lesser.high = std::min(lesser.high, greater.high - gap);
  greater.low = std::max(greater.low, lesser.low + gap);
}

/// What is left of two ranges that do not decide a comparison, once its answer is known.
std::pair<WordRange, WordRange> after_comparing(Id comparison, bool holds, WordRange a, WordRange b,
                                                WordRange any) {
  if (comparison == Id::Beq || comparison == Id::Bne) {
    if (holds == (comparison == Id::Beq)) return {overlap(a, b), overlap(a, b)};
    return {apart_from(a, b), apart_from(b, a)};
  }
  const bool is_signed = comparison == Id::Bles || comparison == Id::Bleq;
  const auto reordered = [&](WordRange range) { return is_signed ? in_signed_order(range, any) : range; };
  const bool is_strict = comparison == Id::Bles || comparison == Id::Blesu;
  a = reordered(a);
  b = reordered(b);
  put_in_order(holds ? a : b, holds ? b : a, holds == is_strict ? 1 : 0);
  return {reordered(a), reordered(b)};
}

}  // namespace

RangeStack::RangeStack(unsigned word_bits, std::span<const WordRange> arguments)
    : words_(arguments.begin(), arguments.end()), replaced_(arguments.size()), word_bits_(word_bits) {}

WordRange RangeStack::top(std::size_t below) const {
  return below < words_.size() ? words_[words_.size() - 1 - below] : any();
}

std::span<const WordRange> RangeStack::known_top(std::size_t count) const {
  count = std::min(count, words_.size());
  while (count > 0 && top(count - 1) == any()) --count;
  return std::span(words_).last(count);
}

void RangeStack::reach(std::size_t count) {
  if (count <= words_.size()) return;
  if (replaced_) *replaced_ += count - words_.size();
  words_.insert(words_.begin(), count - words_.size(), any());
}

void RangeStack::drop(std::size_t count) {
  reach(count);
  words_.resize(words_.size() - count);
  if (count > 0) originals_ = {};
  limit_size();
}

void RangeStack::push(WordRange word) {
  words_.push_back(word);
  originals_ = {0, originals_[0]};
  limit_size();
}

/// A program that passes the dstack's size faults, so there is no need to know more words than that.
void RangeStack::limit_size() {
  if (replaced_ > dstack_limit) replaced_.reset();
  if (words_.size() <= dstack_limit) return;
  words_.erase(words_.begin(), words_.end() - static_cast<std::ptrdiff_t>(dstack_limit));
  replaced_.reset();
}

void RangeStack::apply(const checking::Code& code) {
  const Opcode& info = code.info();
  if (info.id == Id::Copy) {
    push(top(info.digit));
    originals_[0] = info.digit + 1U;
    return;
  }
  if (info.id == Id::Rot) {
    if (info.takes == 0) return;
    reach(info.takes);
    std::rotate(words_.end() - info.takes, words_.end() - info.digit, words_.end());
    // The library's `if_lesu` and its kin swap the two words before they compare them.
    const auto [of_top, of_second] = std::exchange(originals_, {});
    if (info.takes == 2) originals_ = {of_second > 0 ? of_second + 1 : 0, of_top > 0 ? of_top - 1 : 0};
    return;
  }
  if (info.leaves == 0) return drop(info.takes);
  const WordRange result = result_of(code);
  drop(info.takes);
  push(result);
}

WordRange RangeStack::result_of(const checking::Code& code) const {
  const Opcode& info = code.info();
  if (code.operand_patched) return any();
  const auto word = [this](std::int64_t number) {
    return WordRange::exactly(static_cast<std::uint64_t>(number) & any().high);
  };
  const std::int64_t operand = code.instruction.operand;
  if (info.has(Trait::PushesOperand)) return word(operand);
  if (info.id == Id::Subi) return calculate(Id::Sub, word(operand), top());
  if (info.id == Id::Carry) return calculate(Id::Add, top(), {0, 1});
  if (!info.operation) return any();
  if (info.takes == 2) return calculate(*info.operation, top(1), top());
  const WithImmediate same = as_two_operands(info.id, operand);
  return calculate(same.id, top(), word(same.b));
}

WordRange RangeStack::calculate(Id operation, WordRange a, WordRange b) const {
  const std::uint64_t greatest = any().high;
  if (operation == Id::Add || operation == Id::Sub) {
    const std::uint64_t low = (operation == Id::Add ? a.low + b.low : a.low - b.high) & greatest;
    const std::uint64_t room = greatest - low;
    const bool wraps = a.high - a.low > room || b.high - b.low > room - (a.high - a.low);
    return wraps ? any() : WordRange{low, low + (a.high - a.low) + (b.high - b.low)};
  }
  const auto compute_one = [&](std::uint64_t x) { return compute_at_width(operation, x, b.low, word_bits_); };
  if (a.is_constant() && b.is_constant()) return WordRange::exactly(compute_one(a.low));
  if (operation == Id::And) return {0, std::min(a.high, b.high)};
  if (!b.is_constant()) return any();
  const bool keeps_order = operation == Id::Lsr || (operation == Id::Asr && a.high <= greatest / 2) ||
                           (operation == Id::Lsl && b.low < word_bits_ && a.high <= greatest >> b.low);
  return keeps_order ? WordRange{compute_one(a.low), compute_one(a.high)} : any();
}

std::optional<bool> RangeStack::takes_branch(const Opcode& branch) const {
  if (!branch.operation) return std::nullopt;
  const WordRange a = top(branch.takes - 1U);
  const WordRange b = branch.takes == 2 ? top() : WordRange::exactly(0);
  switch (*branch.operation) {
    case Id::Beq: return ranges_equal(a, b);
    case Id::Bne: return negated(ranges_equal(a, b));
    case Id::Blesu: return range_below(a, b);
    case Id::Blequ: return negated(range_below(b, a));
    case Id::Bles: return range_below(in_signed_order(a, any()), in_signed_order(b, any()));
    default: return negated(range_below(in_signed_order(b, any()), in_signed_order(a, any())));
  }
}

void RangeStack::apply_open_branch(const checking::Code& code, bool taken) {
  const Opcode& branch = code.info();
  if (branch.operation) {
    const WordRange second = branch.takes == 2 ? top() : WordRange::exactly(0);
    const auto [a, b] = after_comparing(*branch.operation, taken, top(branch.takes - 1U), second, any());
    limit_original(branch.takes - 1U, a);
    if (branch.takes == 2) limit_original(0, b);
  }
  apply(code);
}

void RangeStack::limit_original(std::size_t below, WordRange limit) {
  if (originals_[below] == 0) return;
  const std::size_t depth = below + originals_[below];
  const WordRange left = overlap(top(depth), limit);
  // Chipping at a wide range would make each turn of a loop look new. That a word is not negative is worth
  // keeping, since a signed comparison can then narrow it.
  const bool is_useful = left.is_narrow() || left == WordRange{0, any().high / 2};
  if (left.low > left.high || !is_useful) return;
  reach(depth + 1);
  words_[words_.size() - 1 - depth] = left;
}

bool RangeStack::has_narrowed_since(const RangeStack& earlier) const {
  for (std::size_t below = 0; below < words_.size(); ++below) {
    if (top(below).high - top(below).low < earlier.top(below).high - earlier.top(below).low) return true;
  }
  return false;
}

void RangeStack::apply_call(const RangeStack& returned) {
  if (!returned.replaced_) {
    *this = returned;
    return;
  }
  drop(*returned.replaced_);
  words_.insert(words_.end(), returned.words_.begin(), returned.words_.end());
  originals_ = {};
  limit_size();
}

void RangeStack::join(const RangeStack& other, Joining joining) {
  if (originals_ != other.originals_) originals_ = {};
  if (replaced_ && other.replaced_ && words_.size() + *other.replaced_ == other.words_.size() + *replaced_) {
    reach(other.words_.size());
  } else {
    replaced_.reset();
    if (words_.size() > other.words_.size())
      words_.erase(words_.begin(), words_.end() - std::ssize(other.words_));
  }
  for (std::size_t below = 0; below < words_.size(); ++below) {
    WordRange& word = words_[words_.size() - 1 - below];
    const WordRange theirs = other.top(below);
    const WordRange both{std::min(word.low, theirs.low), std::max(word.high, theirs.high)};
    word = both == word || joining == Joining::Cover ? both : any();
  }
}

}  // namespace asmkit::core0::timing
