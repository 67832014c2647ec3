#pragma once

#include <vector>

#include "base/diagnostics.hpp"
#include "tools/protocol/message_json.hpp"
#include "tools/protocol/message_server.hpp"

namespace asmkit::dap {

using Json = nlohmann::json;

/// Sends responses and events to the editor.
class Client {
 public:
  explicit Client(SendMessage send) : send_(std::move(send)) {}

  void respond(const Json& request, Json body);
  void refuse(const Json& request, const std::string& why);
  /// Events wait for `flush`, so that they follow the response to the request that caused them.
  void announce(std::string_view event, Json body = Json::object());
  /// `category` is "stdout" for the program's output, and "console" or "stderr" for our own messages.
  void print(std::string_view category, const std::string& text);
  void flush();

  /// The numbers that the editor gives to a file's first line and a line's first column.
  std::int64_t first_line = 1;
  std::int64_t first_column = 1;

 private:
  void send(Json message);

  SendMessage send_;
  std::uint64_t sent_ = 0;
  std::vector<Json> events_;
};

/// The cause and the hint, on one line.
std::string explain(const Failure& failure);

// These read an argument of a request. One that is missing or null counts as empty, or as `fallback`. One of
// the wrong type throws Failure.

const Json& object_argument(const Json& arguments, const char* name);
const Json& list_argument(const Json& arguments, const char* name);
std::vector<std::string> texts_argument(const Json& arguments, const char* name);
std::string text_argument(const Json& arguments, const char* name);
bool flag_argument(const Json& arguments, const char* name, bool fallback = false);
/// It has at most 53 bits, so that sums of a few cannot overflow.
std::int64_t number_argument(const Json& arguments, const char* name, std::int64_t fallback = 0);

}  // namespace asmkit::dap
