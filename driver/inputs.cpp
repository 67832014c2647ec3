#include "driver/inputs.hpp"

#include <fmt/format.h>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "object/formats/image_writer.hpp"
#include "object/formats/stored_files.hpp"

namespace asmkit {

std::string display_name(const std::string& path) { return path == "-" ? "<stdin>" : path; }

std::string read_input_file(FileSystem& files, const std::string& path) {
  return files.read(path, [](std::string_view start) {
    return is_elf(start) || is_archive(start) ? limits::stored_file_octets : limits::source_octets;
  });
}

template <typename Work>
void Inputs::attempt(Work work) {
  try {
    work();
  } catch (const Failure& failure) {
    diagnostics_.report(failure);
    complete_ = false;
  }
}

void Inputs::read(std::span<const std::string> paths) {
  std::vector<InputFile> files;
  for (const std::string& path : paths)
    attempt([&] { files.push_back({path, read_input_file(workspace_.files, path)}); });
  take(std::move(files));
}

void Inputs::check_target(const Object& object) {
  if (target_ == nullptr) target_ = &target_of(*object.isa);
  if (target_->isa == object.isa) return;
  throw Failure(fmt::format("cannot use {}: it is for {}, and this build is for {}", quote_path(object.name),
                            object.isa->name, target_->isa->name));
}

std::optional<Object> Inputs::assemble(InputFile& file) {
  const FileId id = add_text_file(sources_, display_name(file.path), std::move(file.content));
  if (target_ == nullptr) target_ = recognise_target(file.path, sources_.file(id).text());
  target_ = &target();
  if (!loader_) {
    const std::string library =
        workspace_.library_root.empty() ? "" : join_path(workspace_.library_root, target().library);
    loader_.emplace(workspace_.files, sources_, SearchPath{options_.include_directories, library});
  }
  std::optional<Object> object =
      target().assemble({*target().isa, id, options_.assemble, sources_, *loader_, diagnostics_});
  complete_ = complete_ && object;
  return object;
}

void Inputs::take(std::vector<InputFile> files) {
  // Objects know their target, so they are opened before any source is assembled.
  std::vector<std::optional<Object>> in_order(files.size());
  std::vector<std::size_t> source_indices;
  for (std::size_t i = 0; i < files.size(); ++i) {
    InputFile& file = files[i];
    attempt([&] {
      if (is_archive(file.content)) {
        archives_.push_back(read_archive(display_name(file.path), std::move(file.content), find_isa, sources_,
                                         [&](const std::string& member) {
                                           return workspace_.files.read_regular(
                                               join_path(directory_of(file.path), member),
                                               limits::stored_file_octets);
                                         }));
        for (const Object& member : archives_.back().members) check_target(member);
      } else if (is_elf(file.content) || !options_.accept_sources || extension_of(file.path) == ".o" ||
                 extension_of(file.path) == ".a") {
        in_order[i] = read_object(display_name(file.path), std::move(file.content), find_isa, sources_);
        check_target(*in_order[i]);
      } else if (const auto format = format_of_path(file.path); format && format != Format::Bin) {
        throw Failure(
            "cannot use " + quote_path(file.path) + ": it is named as an image, and images cannot be linked",
            "asm-dis turns one into a source");
      } else {
        source_indices.push_back(i);
      }
    });
  }
  for (const std::size_t i : source_indices) attempt([&] { in_order[i] = assemble(files[i]); });
  for (std::optional<Object>& object : in_order) {
    if (object) objects_.push_back(std::move(*object));
  }
}

std::vector<std::string> Inputs::included() const {
  return loader_ ? loader_->paths_read() : std::vector<std::string>{};
}

std::string Inputs::check(const Image& image) const {
  return target().check == nullptr
             ? ""
             : target().check(image, sources_, diagnostics_, WantStacks::No).stack_usage;
}

std::optional<Image> Inputs::link(const LinkOptions& options) const {
  if (!complete_) return std::nullopt;
  if (objects_.empty())
    throw Failure("there is nothing to link: an archive gives only what a source or object needs");
  Image image = asmkit::link(*target().isa, objects_, archives_, options, diagnostics_);
  return diagnostics_.failed() ? std::nullopt : std::optional(std::move(image));
}

}  // namespace asmkit
