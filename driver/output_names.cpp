#include "driver/output_names.hpp"

#include "base/paths.hpp"

namespace asmkit {
namespace {

OutputKind kind_of_outputs(const BuildRequest& request) {
  return request.object_only ? OutputKind::Object : OutputKind::Image;
}

std::string output_asked_by_source(const Inputs& inputs) {
  return inputs.objects().empty() ? "" : inputs.objects()[0].output;
}

std::string default_primary(const BuildRequest& request, const Inputs& inputs, const std::string& first_input,
                            Format format) {
  const std::string_view stem = first_input == "-" ? "a" : file_name_of(first_input);
  if (request.object_only) return with_extension(stem, ".o");
  const Target& target = inputs.target();
  const std::string_view extension =
      format == target.format && !target.extension.empty() ? target.extension : usual_extension(format);
  const std::string asked_by_source = output_asked_by_source(inputs);
  if (asked_by_source.empty() && !request.unnamed_output.empty()) return request.unnamed_output;
  if (asked_by_source.empty()) return with_extension(stem, extension);
  return format == target.format ? asked_by_source : with_extension(asked_by_source, extension);
}

}  // namespace

OutputNames name_outputs(const BuildRequest& request, const Inputs& inputs, const std::string& first_input,
                         const FileSystem& files) {
  const std::vector<std::string>& given = request.outputs;
  const Target& target = inputs.target();
  OutputNames names;
  names.format = request.format.value_or(given.empty() ? target.format
                                                       : format_of_path(given[0]).value_or(target.format));
  names.primary = given.empty() ? default_primary(request, inputs, first_input, names.format) : given[0];
  names.data_format = names.format;
  if (const std::string asked = output_asked_by_source(inputs);
      request.obey_source_output && !asked.empty() &&
      files.canonical(asked) != files.canonical(names.primary))
    names.copy = asked;

  const bool one_file = request.object_only || names.format == Format::Elf;
  if (given.size() > (one_file ? 1 : 2)) {
    throw UsageError(one_file ? "an object or ELF image holds both memories, so it takes one -o"
                              : "there are two images, so at most two -o");
  }
  if (given.size() == 2) {
    names.data = given[1];
    names.data_format = request.format.value_or(format_of_path(names.data).value_or(names.format));
    if (names.data_format == Format::Elf)
      throw UsageError("an ELF image holds both memories, so it cannot be the second -o");
  } else if (!one_file && target.isa->memories.data.loaded && !files.is_stream(names.primary)) {
    names.data = data_path_for(names.primary);
  }

  names.depfile = request.depfile.path;
  if (request.depfile.wanted && names.depfile.empty()) {
    if (files.is_stream(names.primary)) throw UsageError("-MD needs -MF when the output is no file");
    names.depfile = with_extension(names.primary, ".d");
  }
  return names;
}

void claim_named_outputs(const BuildRequest& request, FileGuard& guard) {
  for (std::size_t i = 0; i < request.outputs.size(); ++i) {
    const bool is_default = i + request.default_outputs >= request.outputs.size();
    guard.claim(request.outputs[i], kind_of_outputs(request),
                is_default ? NamedBy::Program : NamedBy::CommandLine);
  }
  for (const std::string& path : {request.map, request.listing}) guard.claim(path, OutputKind::Report);
  // A failed link must leave a depfile, as it may hold an object's rule too.
  guard.claim(request.depfile.path, OutputKind::Report, NamedBy::Program);
  if (request.stack_usage) guard.claim("-", OutputKind::Report);
}

void claim_derived_outputs(const BuildRequest& request, const OutputNames& names, FileGuard& guard) {
  if (request.outputs.empty()) guard.claim(names.primary, kind_of_outputs(request), NamedBy::Program);
  guard.claim(names.copy, OutputKind::Image, NamedBy::Program);
  if (request.outputs.size() < 2) guard.claim(names.data, OutputKind::Image, NamedBy::Program);
  if (request.depfile.path.empty()) guard.claim(names.depfile, OutputKind::Report, NamedBy::Program);
}

}  // namespace asmkit
