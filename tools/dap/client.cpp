#include "tools/dap/client.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace asmkit::dap {
namespace {

Json response_to(const Json& request, bool success) {
  const auto seq = request.find("seq");
  const auto command = request.find("command");
  return {{"type", "response"},
          {"request_seq", seq != request.end() && seq->is_number() ? *seq : Json(0)},
          {"command", command != request.end() && command->is_string() ? *command : Json("")},
          {"success", success}};
}

[[noreturn]] void wrong_type(const char* name, std::string_view wanted) {
  throw Failure(ErrorCode::Usage, fmt::format("'{}' must be {}", name, wanted));
}

/// Null if it was left out.
const Json* find_argument(const Json& arguments, const char* name, bool (Json::*has_type)() const,
                          std::string_view type) {
  const auto found = arguments.find(name);
  if (found == arguments.end() || found->is_null()) return nullptr;
  if (!((*found).*has_type)()) wrong_type(name, type);
  return &*found;
}

}  // namespace

void Client::send(Json message) {
  message["seq"] = ++sent_;
  send_(write_message(message));
}

void Client::respond(const Json& request, Json body) {
  Json response = response_to(request, true);
  if (!body.is_null()) response["body"] = std::move(body);
  send(std::move(response));
}

void Client::refuse(const Json& request, const std::string& why) {
  Json response = response_to(request, false);
  response["message"] = why;
  response["body"] = Json::object();
  send(std::move(response));
}

void Client::announce(std::string_view event, Json body) {
  events_.push_back({{"type", "event"}, {"event", event}, {"body", std::move(body)}});
}

void Client::print(std::string_view category, const std::string& text) {
  if (!text.empty()) announce("output", {{"category", category}, {"output", text}});
}

void Client::flush() {
  for (Json& event : std::exchange(events_, {})) send(std::move(event));
}

std::string explain(const Failure& failure) {
  return failure.what() + (failure.hint.empty() ? "" : "; " + failure.hint);
}

const Json& object_argument(const Json& arguments, const char* name) {
  static const Json empty = Json::object();
  const Json* found = find_argument(arguments, name, &Json::is_object, "an object");
  return found != nullptr ? *found : empty;
}

const Json& list_argument(const Json& arguments, const char* name) {
  static const Json empty = Json::array();
  const Json* found = find_argument(arguments, name, &Json::is_array, "a list");
  return found != nullptr ? *found : empty;
}

std::vector<std::string> texts_argument(const Json& arguments, const char* name) {
  std::vector<std::string> texts;
  for (const Json& each : list_argument(arguments, name)) {
    if (!each.is_string()) wrong_type(name, "a list of strings");
    texts.push_back(each.get<std::string>());
  }
  return texts;
}

std::string text_argument(const Json& arguments, const char* name) {
  const Json* found = find_argument(arguments, name, &Json::is_string, "a string");
  return found != nullptr ? found->get<std::string>() : "";
}

bool flag_argument(const Json& arguments, const char* name, bool fallback) {
  const Json* found = find_argument(arguments, name, &Json::is_boolean, "true or false");
  return found != nullptr ? found->get<bool>() : fallback;
}

std::int64_t number_argument(const Json& arguments, const char* name, std::int64_t fallback) {
  const Json* found = find_argument(arguments, name, &Json::is_number_integer, "a whole number");
  if (found == nullptr) return fallback;
  if (std::abs(found->get<double>()) > 0x1p53) wrong_type(name, "a number of at most 53 bits");
  return found->get<std::int64_t>();
}

}  // namespace asmkit::dap
