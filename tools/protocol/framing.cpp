#include "tools/protocol/framing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <vector>

#include "base/text.hpp"

namespace asmkit {
namespace {

/// The last such field counts, wherever it begins: the rest of a message that was longer than it said comes
/// before it.
std::optional<std::uint64_t> content_length(std::string header) {
  constexpr std::string_view name = "content-length:";
  for (char& each : header) each = static_cast<char>(std::tolower(static_cast<unsigned char>(each)));
  const std::size_t at = header.rfind(name);
  if (at == std::string::npos) return std::nullopt;
  const std::string_view rest = std::string_view(header).substr(at + name.size());
  const std::string_view digits = trim(rest.substr(0, rest.find_first_of("\r\n")));
  std::uint64_t length = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), length);
  if (error != std::errc() || end != digits.data() + digits.size()) return std::nullopt;
  return length;
}

}  // namespace

void MessageReader::feed(std::string_view octets) {
  while (!octets.empty() && !server_.exit_status()) remaining_ ? read_content(octets) : read_header(octets);
}

void MessageReader::read_header(std::string_view& octets) {
  const char next = octets.front();
  octets.remove_prefix(1);
  if (text_.empty() && (next == '\r' || next == '\n')) return;
  text_ += next;
  if (text_.ends_with("\n\r\n") || text_.ends_with("\n\n")) return end_header();
  if (text_.size() < longest_header) return;
  if (!refused_) server_.refuse(fmt::format("a message's header is over {} octets long", longest_header));
  refused_ = true;
  text_.erase(0, longest_header / 2);
}

void MessageReader::end_header() {
  remaining_ = content_length(std::move(text_));
  text_.clear();
  refused_ = remaining_ > longest_message;
  if (refused_) {
    server_.refuse(
        fmt::format("a message may have {} octets, and this has {}", longest_message, *remaining_));
  } else if (remaining_.value_or(0) == 0) {
    server_.refuse("a message's header must give its Content-Length, as a number above 0");
    remaining_.reset();
  }
}

void MessageReader::read_content(std::string_view& octets) {
  const auto count = static_cast<std::size_t>(std::min<std::uint64_t>(*remaining_, octets.size()));
  if (!refused_) text_ += octets.substr(0, count);
  octets.remove_prefix(count);
  *remaining_ -= count;
  if (*remaining_ > 0) return;
  if (!refused_) server_.receive(text_);
  text_.clear();
  remaining_.reset();
  refused_ = false;
}

int serve(FileSystem& files, const MakeServer& make_server) {
  const std::unique_ptr<InputStream> input = files.open("-");
  const std::unique_ptr<OutputFile> output = files.create("-");
  const std::unique_ptr<MessageServer> server = make_server([&output](const std::string& json) {
    output->write(fmt::format("Content-Length: {}\r\n\r\n{}", json.size(), json));
  });
  MessageReader reader(*server);
  std::vector<char> buffer(65536);
  try {
    // Messages that have come already go first, so that a burst of edits is worked on once.
    while (!server->exit_status()) {
      if (!input->has_waiting_input() && server->work()) continue;
      const std::optional<std::size_t> count = input->read(buffer);
      if (count == 0) break;
      if (count) reader.feed({buffer.data(), *count});
    }
  } catch (const StreamClosed&) {
    // The client has gone, so there is no one to tell.
  }
  return server->exit_status().value_or(1);
}

}  // namespace asmkit
