#include "driver/build.hpp"

#include <algorithm>
#include <utility>

#include "base/depfile.hpp"
#include "base/paths.hpp"
#include "driver/file_guard.hpp"
#include "link/reports/reports.hpp"
#include "object/formats/stored_files.hpp"

namespace asmkit {
namespace {

std::string find_library(FileSystem& files, const std::string& name,
                         std::span<const std::string> directories) {
  const std::string file = name.starts_with(':') ? name.substr(1) : "lib" + name + ".a";
  for (const std::string& directory : directories) {
    std::string path = directory + (directory.ends_with('/') ? "" : "/") + file;
    if (files.exists(path)) return path;
  }
  throw Failure("cannot find " + quote_path(file) + " for -l", "name its directory with -L");
}

/// One set of outputs that stand or fall together.
class Build {
 public:
  Build(const Workspace& workspace, BuildRequest request, Sources& sources, Diagnostics& diagnostics)
      : guard_(workspace.files),
        request_(std::move(request)),
        sources_(sources),
        diagnostics_(diagnostics),
        inputs_({guard_, workspace.library_root}, request_.input, sources, diagnostics) {
    given_ = request_;
    name_outputs();
    request_.link.describe = wants_check() || format_ == Format::Elf || !request_.listing.empty();
    const auto& [program_size, data_size] = request_.link.fitted;
    request_.input.assemble.record_lines = request_.object_only || request_.link.describe ||
                                           request_.link.relax || request_.link.gc_sections || program_size ||
                                           data_size;
  }

  void run() {
    try {
      produce();
    } catch (const Failure& failure) {
      diagnostics_.report(failure);
    } catch (const std::bad_alloc&) {
      diagnostics_.error({}, "out of memory");
    }
    if (diagnostics_.failed() && inputs_.complete()) guard_.remove_old_outputs();
  }

 private:
  [[nodiscard]] const std::string& primary() const { return request_.outputs[0]; }

  [[nodiscard]] Padding padding() const { return {request_.pad, request_.link.fill}; }

  [[nodiscard]] bool wants_check() const {
    return request_.stack_usage || !request_.map.empty() || diagnostics_.wants_optional();
  }

  /// Done again once the inputs are read, as they may tell the target or name the output.
  void name_outputs() {
    const Target& target = inputs_.target();
    std::vector<std::string>& outputs = request_.outputs = given_.outputs;
    request_.depfile = given_.depfile;
    unnamed_data_.clear();
    const std::string asked_for =
        inputs_.objects().empty() || request_.object_only ? "" : inputs_.objects()[0].output;
    format_ = request_.format.value_or(outputs.empty() ? target.format
                                                       : format_of_path(outputs[0]).value_or(target.format));
    const std::string_view extension =
        format_ == target.format && !target.extension.empty() ? target.extension : usual_extension(format_);
    if (outputs.empty() && !asked_for.empty()) {
      outputs.push_back(format_ == target.format ? asked_for : with_extension(asked_for, extension));
    } else if (outputs.empty()) {
      const bool unnamed = request_.inputs.empty() || request_.inputs[0] == "-";
      outputs.push_back(with_extension(unnamed ? "a" : file_name_of(request_.inputs[0]),
                                       request_.object_only ? ".o" : extension));
    }
    const bool one_file = request_.object_only || format_ == Format::Elf;
    if (outputs.size() > (one_file ? 1 : 2)) {
      throw UsageError(one_file ? "an object or ELF image holds both memories, so it takes one -o"
                                : "there are two images, so at most two -o");
    }
    if (outputs.size() == 2 && !request_.format && format_of_path(outputs[1]) == Format::Elf) {
      throw UsageError("an ELF image holds both memories, so it cannot be the second -o");
    }
    if (!one_file && target.isa->memories.data.loaded && outputs.size() == 1 && !guard_.is_stream(primary()))
      unnamed_data_ = data_path_for(primary());
    DepfileOptions& depfile = request_.depfile;
    if (depfile.wanted && depfile.path.empty()) {
      if (guard_.is_stream(primary())) throw UsageError("-MD needs -MF when the output is no file");
      depfile.path = with_extension(primary(), ".d");
    }
  }

  [[nodiscard]] std::vector<std::string> output_paths() const {
    std::vector<std::string> paths = request_.outputs;
    for (const std::string& path : {unnamed_data_, request_.map, request_.listing, request_.depfile.path}) {
      if (!path.empty()) paths.push_back(path);
    }
    return paths;
  }

  [[nodiscard]] std::vector<std::string> input_paths() const {
    std::vector<std::string> paths = request_.inputs;
    std::ranges::copy(inputs_.included(), std::back_inserter(paths));
    return paths;
  }

  void check_outputs() {
    for (const std::string& path : output_paths()) {
      const bool is_report =
          path == request_.map || path == request_.listing || path == request_.depfile.path;
      guard_.claim(path,
                   is_report              ? OutputKind::Report
                   : request_.object_only ? OutputKind::Object
                                          : OutputKind::Image,
                   given_.outputs.empty() ? NamedBy::Program : NamedBy::CommandLine);
    }
    if (request_.stack_usage) guard_.claim("-", OutputKind::Report);
  }

  void produce() {
    for (const std::string& name : request_.libraries)
      request_.inputs.push_back(find_library(guard_, name, request_.library_directories));
    inputs_.read(request_.inputs);
    name_outputs();
    check_outputs();
    if (request_.object_only) {
      if (diagnostics_.failed()) return;
      if (inputs_.objects().empty())
        throw Failure("-c takes sources, and " + quote_path(request_.inputs[0]) + " is an archive");
      outputs_.push_back({primary(), write_object(inputs_.objects()[0], sources_)});
    } else if (std::optional<Image> image = inputs_.link(request_.link)) {
      add_linked(*image);
    }
    if (diagnostics_.failed()) return;
    if (!request_.depfile.path.empty()) add_depfile();
    guard_.write(outputs_);
  }

  void add_linked(Image& image) {
    const std::string stack_usage = wants_check() ? inputs_.check(image) : "";
    if (diagnostics_.failed()) return;
    std::vector<Output> reports;
    if (!request_.map.empty())
      reports.push_back({request_.map, write_map(image, sources_) + "\n" + stack_usage});
    if (!request_.listing.empty()) reports.push_back({request_.listing, write_listing(image, sources_)});
    if (request_.stack_usage) reports.push_back({"-", stack_usage});
    if (request_.strip) image.debug = {};
    add_images(image);
    std::ranges::move(reports, std::back_inserter(outputs_));
  }

  void add_images(const Image& image) {
    if (format_ == Format::Elf) return outputs_.push_back({primary(), write_elf_image(image, sources_)});
    outputs_.push_back({primary(), write_memory(image, Memory::Program, format_, padding())});
    const bool has_data = image.cells(Memory::Data) > 0;
    if (request_.outputs.size() == 2) {
      const std::string& path = request_.outputs[1];
      outputs_.push_back(
          {path, write_memory(image, Memory::Data,
                              request_.format.value_or(format_of_path(path).value_or(format_)), padding())});
    } else if (unnamed_data_.empty()) {
      if (has_data && primary() != "/dev/null") {
        throw Failure("this program has a data image, which cannot go beside " + quote_path(primary()),
                      "name it with a second -o");
      }
    } else if (has_data || guard_.exists(unnamed_data_)) {
      outputs_.push_back({unnamed_data_, write_memory(image, Memory::Data, format_, padding())});
    }
  }

  void add_depfile() {
    const DepfileOptions& depfile = request_.depfile;
    std::vector<std::string> targets = depfile.targets;
    for (const std::string& path : request_.outputs) {
      if (depfile.targets.empty() && (&path == &primary() || !guard_.is_stream(path)))
        targets.push_back(escape_for_make(path, RulePart::Target));
    }
    std::vector<std::string> prerequisites = input_paths();
    std::erase_if(prerequisites, [this](const std::string& path) { return guard_.is_stream(path); });
    outputs_.push_back(
        {depfile.path, write_depfile(targets, prerequisites,
                                     depfile.phony ? inputs_.included() : std::vector<std::string>{})});
  }

  FileGuard guard_;
  BuildRequest request_;
  BuildRequest given_;
  Sources& sources_;
  Diagnostics& diagnostics_;
  Inputs inputs_;
  Format format_ = Format::Bin;
  /// Where the data image goes if no second -o names it.
  std::string unnamed_data_;
  std::vector<Output> outputs_;
};

}  // namespace

void build(const Workspace& workspace, BuildRequest request, Sources& sources, Diagnostics& diagnostics) {
  if (request.inputs.empty()) throw UsageError("no input files");
  if (!request.object_only) return Build(workspace, std::move(request), sources, diagnostics).run();

  if (request.inputs.size() > 1 && (!request.outputs.empty() || !request.depfile.path.empty())) {
    throw UsageError("-c makes an object of each source, so with several there can be no -o or -MF");
  }
  if (!request.map.empty() || !request.listing.empty())
    throw UsageError("--map and --listing show final addresses, so they belong to the link, not to -c");
  request.libraries.clear();
  for (const std::string& source : std::exchange(request.inputs, {})) {
    request.inputs = {source};
    Build(workspace, request, sources, diagnostics).run();
  }
}

}  // namespace asmkit
