#include "base/memory_file_system.hpp"

#include <set>
#include <utility>

#include "base/paths.hpp"

namespace asmkit {
namespace {

class StringReader final : public InputStream {
 public:
  explicit StringReader(std::string content) : content_(std::move(content)) {}

  std::optional<std::size_t> read(std::span<char> buffer) override {
    const std::size_t count = content_.copy(buffer.data(), buffer.size(), position_);
    position_ += count;
    return count;
  }
  [[nodiscard]] std::uint64_t size() const override { return content_.size(); }

 private:
  std::string content_;
  std::size_t position_ = 0;
};

class StringAppender final : public OutputFile {
 public:
  explicit StringAppender(std::string& stream) : stream_(stream) {}
  void write(std::string_view content) override { stream_ += content; }
  void commit() override {}

 private:
  std::string& stream_;
};

class MemoryWriter final : public OutputFile {
 public:
  MemoryWriter(MemoryFileSystem& files, std::string path) : files_(files), path_(std::move(path)) {}
  void write(std::string_view content) override { content_ += content; }
  void commit() override { files_.set(path_, std::move(content_)); }

 private:
  MemoryFileSystem& files_;
  std::string path_;
  std::string content_;
};

}  // namespace

std::unique_ptr<InputStream> stream_of(std::string content) {
  return std::make_unique<StringReader>(std::move(content));
}

void MemoryFileSystem::set(const std::string& path, std::string content) {
  files_[absolute(path)] = {{0, ++files_made_}, std::move(content)};
}

const std::string* MemoryFileSystem::find(const std::string& path) const {
  const auto found = files_.find(absolute(path));
  return found == files_.end() ? nullptr : &found->second.content;
}

FileStatus MemoryFileSystem::status(const std::string& path) const {
  if (path == "-" || path == standard_error_path) return {FileKind::Stream};
  if (const auto file = files_.find(absolute(path)); file != files_.end())
    return {FileKind::Regular, file->second.identity};
  const std::string folder = join_path(absolute(path), "");
  const auto next = files_.lower_bound(folder);
  return {next != files_.end() && next->first.starts_with(folder) ? FileKind::Directory : FileKind::Missing};
}

std::unique_ptr<InputStream> MemoryFileSystem::open(const std::string& path) {
  if (path == "-") return stream_of(std::exchange(standard_input, {}));
  if (const std::string* content = find(path)) return stream_of(*content);
  throw cannot_read(
      path, status(path).kind == FileKind::Directory ? "Is a directory" : "No such file or directory");
}

std::unique_ptr<OutputFile> MemoryFileSystem::create(const std::string& path) {
  if (is_stream(path))
    return std::make_unique<StringAppender>(path == "-" ? standard_output : standard_error);
  if (status(path).kind == FileKind::Directory) throw cannot_write(path, "Is a directory");
  return std::make_unique<MemoryWriter>(*this, path);
}

void MemoryFileSystem::remove(const std::string& path) { files_.erase(absolute(path)); }

std::vector<std::string> MemoryFileSystem::folders_in(const std::string& path) const {
  const std::string parent = join_path(absolute(path), "");
  std::set<std::string> names;
  for (const auto& entry : files_) {
    const std::size_t slash = entry.first.find('/', parent.size());
    if (entry.first.starts_with(parent) && slash != std::string::npos)
      names.insert(entry.first.substr(parent.size(), slash - parent.size()));
  }
  return {names.begin(), names.end()};
}

std::vector<std::string> MemoryFileSystem::names_in(const std::string& path) const {
  const std::string parent = join_path(absolute(path), "");
  std::set<std::string> names;
  for (auto file = files_.lower_bound(parent); file != files_.end() && file->first.starts_with(parent);
       ++file)
    names.insert(file->first.substr(parent.size(), file->first.find('/', parent.size()) - parent.size()));
  return {names.begin(), names.end()};
}

std::string MemoryFileSystem::absolute(const std::string& path) const {
  return simplify_path(join_path("/", path));
}

}  // namespace asmkit
