#pragma once

#include <map>
#include <set>
#include <tuple>

#include "asm/assembler.hpp"

namespace asmkit {

/// Fills `AssembleJob::names`. An assembler reads a macro's text once for each use, so a place that is
/// recorded again is dropped. Call the other members only if `active`.
class NameRecorder {
 public:
  /// Two mentions are of one name if their keys are equal.
  struct Key {
    NameKind kind = NameKind::Label;
    std::string text;
    /// Tells apart private names that are spelled alike.
    std::size_t owner = 0;
  };

  explicit NameRecorder(const AssembleJob& job) : sources_(job.sources), index_(job.names) {}

  [[nodiscard]] bool active() const { return index_ != nullptr; }
  /// A second definition counts as a reference. The result is valid until the next name is recorded.
  Name& define(const Key& key, SourceRange at);
  Name& refer(const Key& key, SourceRange at);
  /// Null if it has not been recorded.
  [[nodiscard]] Name* find(const Key& key) const;
  /// Nothing in this file is recorded, as it only holds a -D option.
  void ignore(FileId file) { ignored_.insert(file); }

 private:
  std::size_t position_of(const Key& key);
  bool is_new_place(std::size_t position, SourceRange at);

  const Sources& sources_;
  NameIndex* index_;
  std::map<std::tuple<NameKind, std::size_t, std::string>, std::size_t> positions_;
  std::set<std::tuple<std::size_t, FileId, std::uint32_t>> places_;
  std::set<FileId> ignored_;
};

}  // namespace asmkit
