#pragma once

#include "driver/build.hpp"
#include "driver/devices.hpp"
#include "tools/tool.hpp"

namespace asmkit {

void add_source_options(Tool& tool, InputOptions& input);
/// Those that choose what is linked, and where it goes.
void add_layout_options(Tool& tool, ProgramRequest& request);
/// Those of the linker and its outputs.
void add_link_options(Tool& tool, BuildRequest& request);
/// --device and --device-timeout.
void add_device_options(Tool& tool, DeviceRequest& devices);

/// Throws UsageError unless the value of `flag` is `NAME` or `NAME=VALUE`.
void check_definition(const std::string& flag, const std::string& definition);

}  // namespace asmkit
