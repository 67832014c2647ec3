#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "link/words/name_walk.hpp"

// The walk keeps only the names that are alive. For a use of any other, this file searches back along the
// paths for the place where the name was lost. Uses that lead to one place are one mistake, and get one
// error.

namespace asmkit::linking {
namespace {

class Explainer {
 public:
  using Node = NameWalk::Node;
  using Loss = NameWalk::Loss;
  using Cause = NameWalk::Cause;

  Explainer(WordContext& words, std::span<InputSection* const> sections) : words_(words) {
    for (const InputSection* section : sections) {
      for (const WordNote& note : section->stored->word_notes) {
        if (!note.is_use() && !note.name.empty()) given_.try_emplace(key_of(note), &note);
      }
    }
  }

  void explain(const Node& use) {
    const WordNote& name = *use.note;
    Diagnostic error{.code = ErrorCode::NamedWord, .range = name.location};
    bool is_new = true;
    if (const std::optional<std::int64_t> depth = use.names.depth_of(name)) {
      is_new = told_.emplace(key_of(name), nullptr).second;
      unplaceable(use, *depth, error);
    } else if (!given_.contains(key_of(name))) {
      is_new = told_.emplace(key_of(name), nullptr).second;
      if (is_new) unknown_name(use, error);
    } else {
      is_new = lost_name(use, error);
    }
    std::vector<HeldError>& errors = words_.link.word_errors;
    const InputSection* section = use.place->point.section;
    if (is_new) return errors.push_back({section, std::move(error)});
    if (!errors.empty() && errors.back().section == section) return;
    error.message = fmt::format("the depth of {} is not known here", quote(name.name));
    errors.push_back({section, std::move(error), true});
  }

 private:
  using NameKey = std::pair<std::string_view, std::optional<SymbolId>>;
  struct Found {
    const Node* node = nullptr;
    const Loss* loss = nullptr;
    /// Where a path with the name met one without.
    const Node* meeting = nullptr;
    const Node* stray = nullptr;
    /// It came to a node that an earlier search for this name went through.
    bool searched_before = false;
  };

  static NameKey key_of(const WordNote& note) { return {note.name, note.symbol}; }
  static std::string with_stack(const std::string& message, const StackNames& stack) {
    return message + "; the stack is " + stack.picture();
  }
  [[nodiscard]] Location location_of(const Node* node) const {
    return node == nullptr ? Location{} : words_.paths.location_of(*node->place);
  }

  void unplaceable(const Node& use, std::int64_t depth, Diagnostic& error) const {
    const unsigned reach = words_.link.isa.relax->deepest_reach;
    const std::string name = quote(use.note->name);
    error.message = with_stack(
        depth > reach
            ? fmt::format("{} has {} words above it, and an instruction reaches past {} at most", name, depth,
                          reach)
            : name + " lies at different depths on the paths that meet here, from inside and outside a loop",
        use.names);
  }

  void unknown_name(const Node& use, Diagnostic& error) const {
    const std::string_view name = use.note->name;
    error.message = with_stack("no word is named " + quote(name), use.names);
    SpellingHint hint(name);
    for (const NamedWord& word : use.names.words()) hint.consider(word.name);
    if (hint.text().empty() && words_.link.word_errors.size() < limits::errors_shown) {
      for (const auto& each : given_) {
        if (each.first.first != name) hint.consider(each.first.first);
      }
    }
    error.hint(hint.text().empty() ? fmt::format("={} names the top word", printable(name)) : hint.text());
  }

  static const Loss* loss_at(const Node& node, const WordNote& name, bool where_paths_meet) {
    const auto found = std::ranges::find_if(node.losses, [&](const Loss& loss) {
      return (loss.cause >= Cause::DifferentDepths) == where_paths_meet && same_name(*loss.name, name);
    });
    return found == node.losses.end() ? nullptr : &*found;
  }

  /// Finds the nearest loss, on the paths that do not bring the name.
  Found search(const Node& use) {
    const WordNote& name = *use.note;
    std::unordered_map<const Node*, const Node*>& searched = searched_[key_of(name)];
    Found found;
    std::vector<const Node*> queue = {&use};
    found.searched_before = !searched.emplace(&use, &use).second;
    for (std::size_t i = 0; i < queue.size() && words_.steps_left > 0; ++i, --words_.steps_left) {
      const Node& node = *queue[i];
      if (node.is_stray) found.stray = &node;
      if (const Loss* loss = loss_at(node, name, true)) {
        if (loss->cause == Cause::DifferentDepths) return {&node, loss, found.meeting};
        if (found.meeting == nullptr) found.meeting = &node;
      }
      for (const Node* source : node.sources) {
        const WordNote* note = source->note;
        const bool gives_name = note != nullptr && same_name(*note, name) &&
                                note->kind != WordNoteKind::Copy && note->kind != WordNoteKind::RepeatedInput;
        if (gives_name || (note != nullptr && note->kind == WordNoteKind::Entry)) continue;
        if (const Loss* loss = loss_at(*source, name, false)) return {source, loss, found.meeting};
        if (source->names.depth_of(name)) continue;
        const auto [entry, fresh] = searched.emplace(source, &use);
        if (fresh) queue.push_back(source);
        found.searched_before = found.searched_before || entry->second != &use;
      }
    }
    return found;
  }

  /// False if the mistake has been reported already.
  bool lost_name(const Node& use, Diagnostic& error) {
    const Found found = search(use);
    const std::string name = quote(use.note->name);
    if (found.loss != nullptr) {
      const Cause cause = found.loss->cause;
      const bool of_one_name = cause == Cause::Taken || cause == Cause::RepeatedInput;
      if (cause == Cause::Excused ||
          !told_.emplace(of_one_name ? key_of(*use.note) : NameKey{}, found.node).second)
        return false;
      return describe_loss(use, found, error);
    }
    if (found.searched_before) return false;
    if (found.meeting != nullptr) {
      error.message = with_stack(name + " names a word on only some of the paths that lead here", use.names);
      describe_paths(*found.meeting, *loss_at(*found.meeting, *use.note, true), error);
    } else if (found.stray != nullptr) {
      error.message = with_stack(
          fmt::format("the depth of {} is not known: no path from where it is named leads here", name),
          use.names);
      error.hint("if a computed jump comes here, list its labels with %targets");
    } else {
      error.message = with_stack(fmt::format("no word is named {} on the way here", name), use.names);
      error.note(given_.at(key_of(*use.note))->location, "the name is given here");
    }
    return true;
  }

  void describe_paths(const Node& meeting, const Loss& loss, Diagnostic& error) const {
    const auto describe = [&](const Node* from, const StackNames& stack, std::string_view which) {
      const bool turns = from != nullptr && from->place->ends_turn;
      error.note(
          location_of(from == nullptr ? &meeting : from),
          fmt::format("{} with {}",
                      turns ? "a turn of this loop ends" : fmt::format("{} path comes from here", which),
                      stack.picture()));
    };
    const bool first_is_known = !meeting.sources.empty() && meeting.sources[0] != loss.other_path;
    describe(first_is_known ? meeting.sources[0] : nullptr, loss.stack, "one");
    describe(loss.other_path, loss.other_stack, "another");
  }

  bool describe_loss(const Node& use, const Found& found, Diagnostic& error) {
    const Loss& loss = *found.loss;
    const std::string name = quote(use.note->name);
    const Location at = location_of(found.node);
    const std::string stack = loss.stack.picture();
    std::string message = fmt::format("the depth of {} is not known here", name);
    switch (loss.cause) {
      case Cause::Taken:
        message =
            fmt::format("{} is gone{}", name, found.meeting != nullptr ? " on a path that leads here" : "");
        error.note(at, "this takes it from " + stack);
        error.hint(fmt::format("to keep a word, use a copy of it; to name a result, write ={} after it",
                               printable(use.note->name)));
        break;
      case Cause::DifferentDepths:
        message = name + " lies at different depths on paths that meet before here";
        describe_paths(*found.node, loss, error);
        break;
      case Cause::UnknownCall: describe_unknown_call(*found.node, stack, error); break;
      case Cause::ContradictedEffect: {
        const CallEffect effect = words_.effects.of_call(words_.paths.step(*found.node->place));
        error.note(at, "it is lost in this call, from " + stack);
        error.note(effect.contradicted->location,
                   fmt::format("the routine's code leaves {} {} than this says",
                               count_of(static_cast<std::uint64_t>(std::abs(effect.surplus)), "word"),
                               effect.surplus > 0 ? "more" : "fewer"));
        break;
      }
      case Cause::ComputedJump:
        error.note(at, "where this jump goes is not known; before it the stack is " + stack);
        error.hint("list its labels with %targets");
        break;
      case Cause::VaryingInputs: error.note(at, "this stands for any number of words above it"); break;
      case Cause::RepeatedInput:
        message = "more than one input is named " + name;
        error.note(at, "this is the second");
        break;
      default:
        message = fmt::format("{} was forgotten, as only {} names can be alive at once", name,
                              limits::live_word_names);
        error.note(at, "this name took its place");
    }
    error.message = with_stack(message, use.names);
    return true;
  }

  void describe_unknown_call(const Node& call, const std::string& stack, Diagnostic& error) {
    const Step step = words_.paths.step(*call.place);
    std::string what = "what this calls is not known";
    if (step.callees.empty()) {
      error.hint("list the routines that it may call with %targets");
    } else if (step.callees.size() == 1) {
      what = fmt::format("how many words {} takes and leaves varies, or cannot be worked out",
                         quote(step.callees[0].name));
      error.hint("if they are always the same, declare them with %routine or %effect");
    } else {
      what = "the routines that this may call differ in their effects, or one's is not known";
    }
    error.note(location_of(&call), what + "; before the call the stack is " + stack);
  }

  WordContext& words_;
  /// The first note that gives each name.
  std::map<NameKey, const WordNote*> given_;
  /// The mistakes that have an error: by name, by node, or by both.
  std::set<std::pair<NameKey, const Node*>> told_;
  /// For each name, the nodes that have been searched, and the use for which.
  std::map<NameKey, std::unordered_map<const Node*, const Node*>> searched_;
};

}  // namespace

void explain_failed_uses(WordContext& words, std::span<InputSection* const> sections,
                         std::span<const NameWalk::Node* const> failed) {
  Explainer explainer(words, sections);
  for (const NameWalk::Node* use : failed) explainer.explain(*use);
}

}  // namespace asmkit::linking
