#include "asm/name_recorder.hpp"

#include <utility>

namespace asmkit {

std::size_t NameRecorder::position_of(const Key& key) {
  const auto [entry, fresh] = positions_.try_emplace({key.kind, key.owner, key.text}, index_->size());
  if (fresh) index_->push_back({key.kind, key.text});
  return entry->second;
}

bool NameRecorder::is_new_place(std::size_t position, SourceRange at) {
  if (!at.start.known()) return false;
  const FileId file = sources_.file_id(at.start);
  return !ignored_.contains(file) && places_.emplace(position, file, at.start.offset).second;
}

Name& NameRecorder::define(const Key& key, SourceRange at) {
  const std::size_t position = position_of(key);
  Name& name = (*index_)[position];
  if (name.definition) return refer(key, at);
  if (!at.start.known() || ignored_.contains(sources_.file_id(at.start))) return name;
  name.definition = at;
  if (!is_new_place(position, at)) {
    // One macro argument can both use a name and define it.
    std::erase_if(name.references, [&](const SourceRange& use) {
      return use.start.offset == at.start.offset && sources_.file_id(use.start) == sources_.file_id(at.start);
    });
  }
  return name;
}

Name& NameRecorder::refer(const Key& key, SourceRange at) {
  const std::size_t position = position_of(key);
  Name& name = (*index_)[position];
  if (is_new_place(position, at)) name.references.push_back(at);
  return name;
}

Name* NameRecorder::find(const Key& key) const {
  const auto found = positions_.find({key.kind, key.owner, key.text});
  return found == positions_.end() ? nullptr : &(*index_)[found->second];
}

}  // namespace asmkit
