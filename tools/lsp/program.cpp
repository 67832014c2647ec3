#include "tools/lsp/program.hpp"

#include <algorithm>
#include <utility>

#include "base/encoding.hpp"
#include "tools/lsp/uri.hpp"

namespace asmkit::lsp {

std::unique_ptr<Program> Program::analysed(Documents& documents, const std::string& library_root,
                                           const std::string& root, ProgramRequest request) {
  documents.take_files_read();
  auto program = std::make_unique<Program>(documents, root, analyse({documents, library_root}, request));
  program->request_ = std::move(request);
  return program;
}

Program::Program(Documents& documents, const std::string& root, Analysis analysis)
    : documents_(documents),
      root_(root),
      analysis_(std::move(analysis)),
      read_(documents.take_files_read()) {}

ProgramFile& Program::add_file(const FileKey& key, const SourceFile& source) {
  const Document* open = documents_.find(key);
  EditorFile text(source, open != nullptr ? open->uri : uri_of_path(documents_.absolute(source.name())),
                  open != nullptr && open->has_byte_order_mark());
  return files_.try_emplace(key, ProgramFile{std::move(text)}).first->second;
}

const ProgramFile& Program::file(const FileKey& key) {
  if (const auto found = files_.find(key); found != files_.end()) return found->second;
  const Document& document = *documents_.find(key);
  return add_file(key,
                  other_texts_.file(other_texts_.add_file(document.path, decode_text(document.text).text)));
}

ProgramFile* Program::file_of(Location at) {
  if (!at.known()) return nullptr;
  const auto [entry, fresh] = by_id_.try_emplace(sources().file_id(at), nullptr);
  if (!fresh) return entry->second;
  const SourceFile& source = sources().file(at);
  const FileKey key = documents_.canonical(source.name());
  if (!read_.contains(key)) return nullptr;
  // An object holds the text that it was made from, which the file may no longer have.
  ProgramFile& found = add_file(key, source);
  if (found.text.source().text() == source.text()) entry->second = &found;
  return entry->second;
}

std::optional<Place> Program::place(SourceRange range) {
  const ProgramFile* file = file_of(range.start);
  if (file == nullptr) return std::nullopt;
  // The text always ends with a line end, which the editor's may lack.
  const std::size_t last = file->text.source().text().size() - 1;
  const std::size_t length = range.length != 0 ? range.length : sources().text_of(range).size();
  const auto within = [last](std::size_t offset) {
    return static_cast<std::uint32_t>(std::min(offset, last));
  };
  return Place{file, {within(range.start.offset), within(range.start.offset + length)}};
}

void Program::index_names() {
  if (std::exchange(names_indexed_, true)) return;
  const auto add = [this](SourceRange range, const Name& name, bool is_definition) {
    if (ProgramFile* file = file_of(range.start))
      file->mentions.push_back(
          {{range.start.offset, range.start.offset + range.length}, &name, is_definition});
  };
  for (const Name& name : analysis_.names) {
    if (name.definition) add(*name.definition, name, true);
    for (const SourceRange& reference : name.references) add(reference, name, false);
  }
  for (auto& [key, file] : files_) {
    std::ranges::stable_sort(file.mentions, {},
                             [](const Mention& each) { return std::pair(each.span, !each.is_definition); });
  }
}

void Program::index_image() {
  if (std::exchange(image_indexed_, true)) return;
  for (const ImageLine& line : debug().lines.program) {
    const Location at = sources().outside_macros(line.location);
    if (ProgramFile* file = line.is_code() ? file_of(at) : nullptr)
      file->instructions.push_back({at.offset, at.origin, line.extent.start});
  }
  for (const ImageSymbol& symbol : debug().symbols) {
    if (ProgramFile* file = file_of(symbol.location))
      file->labels.push_back({symbol.location.offset, &symbol});
  }
  for (auto& [key, file] : files_) {
    std::ranges::stable_sort(file.instructions, {}, &PlacedInstruction::offset);
    std::ranges::stable_sort(file.labels, {}, &PlacedLabel::offset);
  }
}

const std::map<FileKey, ProgramFile>& Program::files() {
  index_names();
  return files_;
}

std::span<const Mention> Program::mentions_in(const ProgramFile& file) {
  index_names();
  return file.mentions;
}

std::span<const PlacedInstruction> Program::instructions_in(const ProgramFile& file) {
  index_image();
  return file.instructions;
}

std::span<const PlacedLabel> Program::labels_in(const ProgramFile& file) {
  index_image();
  return file.labels;
}

}  // namespace asmkit::lsp
