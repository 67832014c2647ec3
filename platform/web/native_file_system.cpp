#include "platform/native_file_system.hpp"

#include <algorithm>
#include <charconv>

#include "base/paths.hpp"
#include "platform/web/host.hpp"

namespace asmkit::platform {
namespace {

bool has_nul(std::string_view path) { return path.find('\0') != std::string_view::npos; }

/// Closes a file of the host's.
struct OpenFile {
  explicit OpenFile(host::Handle opened) : handle(opened) {}
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() {
    if (handle != host::failed) host::close(handle);
  }

  const host::Handle handle;
};

class Reader final : public InputStream {
 public:
  explicit Reader(std::string path) : path_(std::move(path)), file_(host::open(path_.c_str())) {
    if (file_.handle == host::failed) throw cannot_read(path_, host::take_text());
  }

  std::optional<std::size_t> read(std::span<char> buffer) override {
    const std::int32_t count = host::read(file_.handle, buffer.data(), buffer.size());
    if (count < 0) throw cannot_read(path_, host::take_text());
    return static_cast<std::size_t>(count);
  }
  [[nodiscard]] std::uint64_t size() const override {
    return static_cast<std::uint64_t>(host::size(file_.handle));
  }
  [[nodiscard]] bool is_terminal() const override { return host::is_terminal(file_.handle); }
  [[nodiscard]] bool has_waiting_input() const override { return host::has_waiting_input(file_.handle); }

 private:
  std::string path_;
  OpenFile file_;
};

class Writer final : public OutputFile {
 public:
  explicit Writer(std::string path) : path_(std::move(path)), file_(host::create(path_.c_str())) {
    check(file_.handle);
  }

  void write(std::string_view content) override {
    check(host::write(file_.handle, content.data(), content.size()));
  }
  void commit() override { check(host::commit(file_.handle)); }

 private:
  void check(std::int32_t result) const {
    if (result == host::closed)
      throw StreamClosed(ErrorCode::CannotWrite, cannot_write(path_, host::take_text()).what());
    if (result == host::failed) throw cannot_write(path_, host::take_text());
  }

  std::string path_;
  OpenFile file_;
};

/// From the host's "VOLUME INDEX".
std::optional<FileIdentity> parse_identity(std::string_view text) {
  if (text.empty()) return std::nullopt;
  FileIdentity identity;
  const char* const end = text.data() + text.size();
  std::from_chars(std::from_chars(text.data(), end, identity.volume).ptr + 1, end, identity.index);
  return identity;
}

std::vector<std::string> sorted_names(const std::string& folder, bool only_folders) {
  host::list(folder.c_str(), only_folders);
  std::vector<std::string> names = host::take_list();
  std::ranges::sort(names);
  return names;
}

}  // namespace

FileStatus NativeFileSystem::status(const std::string& path) const {
  if (has_nul(path)) return {};
  const auto kind = static_cast<FileKind>(host::status(path.c_str()));
  return {kind, parse_identity(host::take_text())};
}

std::unique_ptr<InputStream> NativeFileSystem::open(const std::string& path) {
  if (has_nul(path)) throw cannot_read(path, "a file name cannot hold a NUL");
  return std::make_unique<Reader>(path);
}

std::unique_ptr<OutputFile> NativeFileSystem::create(const std::string& path) {
  if (has_nul(path)) throw cannot_write(path, "a file name cannot hold a NUL");
  return std::make_unique<Writer>(path);
}

void NativeFileSystem::remove(const std::string& path) {
  if (status(path).kind == FileKind::Regular) host::remove(path.c_str());
}

std::vector<std::string> NativeFileSystem::folders_in(const std::string& path) const {
  return sorted_names(path, true);
}

std::vector<std::string> NativeFileSystem::names_in(const std::string& path) const {
  return sorted_names(path, false);
}

std::string NativeFileSystem::absolute(const std::string& path) const {
  host::working_folder();
  return simplify_path(join_path(host::take_text(), path));
}

std::string NativeFileSystem::canonical(const std::string& path) const {
  host::canonical(path.c_str());
  return simplify_path(host::take_text());
}

std::string NativeFileSystem::with_slashes(std::string path) const {
  if (has_nul(path)) return path;
  host::with_slashes(path.c_str());
  return host::take_text();
}

}  // namespace asmkit::platform
