#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>

/// The language server. It has no parser: all that it says of a program comes from `analyse`.
namespace asmkit::lsp {

using Json = nlohmann::json;

/// The protocol's numbers.
enum class RefusalCode : std::int32_t {
  ParseError = -32700,
  InvalidRequest = -32600,
  MethodNotFound = -32601,
  InvalidParams = -32602,
  InternalError = -32603,
  NotInitialized = -32002,
  RequestFailed = -32803,
};

/// Ends a request with an error as its answer.
struct Refusal : std::runtime_error {
  Refusal(RefusalCode kind, const std::string& why) : std::runtime_error(why), code(kind) {}
  RefusalCode code;
};

}  // namespace asmkit::lsp
