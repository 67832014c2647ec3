#include "emu/testing/test_program.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace asmkit {

TestProgram::TestProgram(const Inspector& of_image) : inspector(of_image) {
  for (const ImageTestDirective& directive : inspector.image().debug.test_directives) {
    by_address_.emplace(directive.address, &directive);
    if (directive.action == TestAction::Begin) tests_.push_back(&directive);
  }
}

void TestProgram::check_values(const Machine& machine, Diagnostics& diagnostics) const {
  const Isa& isa = *inspector.image().isa;
  const Field& word = isa.field(isa.memories.data.cell);
  const Field bus{"bus", 0, 0, 0, static_cast<std::int64_t>(machine.bus_count()) - 1, {}};
  const Field cycles{"cycle count", 0, 0, 0, INT64_MAX, {}};
  for (const ImageTestDirective& directive : inspector.image().debug.test_directives) {
    for (std::size_t i = 0; i < directive.values.size(); ++i) {
      const Field* field = directive.action == TestAction::ExpectCycles ? &cycles : &word;
      if (i == 0 && names_a_bus(directive.action)) field = &bus;
      if (!field->holds(directive.values[i]))
        diagnostics.error(ErrorCode::OutOfRange, directive.location, field->complaint(directive.values[i]));
    }
  }
}

const ImageTestDirective* TestProgram::directive_at(const Machine& machine, Address address) const {
  const auto found = by_address_.find(address);
  // The program may have stored over the marker.
  const bool present = found != by_address_.end() && machine.cell(0, Memory::Program, address) ==
                                                         inspector.image().cell(Memory::Program, address);
  return present ? found->second : nullptr;
}

void TestConsole::put(std::uint64_t position, std::uint8_t octet) {
  if (echo_ != nullptr) echo_->put(position, octet);
  lengths.output = position + 1;
  if (position >= most_octets) return;
  if (position >= output_.size()) output_.resize(position + 1);
  output_[position] = static_cast<char>(octet);
}

void TestConsole::add_input(std::string_view text) {
  input_.replace(lengths.input, text.size(), text);
  lengths.input += text.size();
}

std::string_view TestConsole::output_since(std::uint64_t position) const {
  const std::string_view all = std::string_view(output_).substr(0, lengths.output);
  return all.substr(std::min<std::uint64_t>(position, all.size()));
}

}  // namespace asmkit
