#include "tools/lsp/documents.hpp"

#include <iterator>
#include <utility>

#include "base/memory_file_system.hpp"
#include "base/paths.hpp"
#include "tools/lsp/uri.hpp"

namespace asmkit::lsp {
namespace {

/// A document such as `untitled:Untitled-1` gets a path that keeps its extension, which may tell its target.
std::string path_for(const std::string& uri) {
  return path_of_uri(uri).value_or("/unsaved/" + percent_encoded(uri, "-._"));
}

}  // namespace

Document& Documents::add(const std::string& uri) {
  return open_[key_of_uri(uri)] = {uri, absolute(path_for(uri)), path_of_uri(uri).has_value()};
}

FileKey Documents::key_of_uri(const std::string& uri) const { return canonical(path_for(uri)); }

Document* Documents::find(const FileKey& key) {
  const auto found = open_.find(key);
  return found == open_.end() ? nullptr : &found->second;
}

std::set<FileKey> Documents::take_files_read() { return std::exchange(read_, {}); }

FileStatus Documents::status(const std::string& path) const {
  const FileStatus on_disk = disk_.status(path);
  if (on_disk.kind == FileKind::Regular || on_disk.kind == FileKind::Directory) return on_disk;
  const FileKey key = canonical(path);
  if (const auto found = open_.find(key); found != open_.end()) {
    constexpr std::uint64_t no_volume = UINT64_MAX;
    const auto index = static_cast<std::uint64_t>(std::distance(open_.begin(), found));
    return {FileKind::Regular, FileIdentity{no_volume, index}};
  }
  const std::string folder = join_path(key, "");
  const auto next = open_.lower_bound(folder);
  return next != open_.end() && next->first.starts_with(folder) ? FileStatus{FileKind::Directory} : on_disk;
}

std::unique_ptr<InputStream> Documents::open(const std::string& path) {
  const Document* document = find(*read_.insert(canonical(path)).first);
  if (document != nullptr) return stream_of(document->text);
  // Standard input is where the editor's messages come from.
  if (disk_.is_stream(path)) throw cannot_read(path, "it is not a regular file");
  return disk_.open(path);
}

std::unique_ptr<OutputFile> Documents::create(const std::string& path) {
  throw cannot_write(path, "the language server writes no file");
}

}  // namespace asmkit::lsp
