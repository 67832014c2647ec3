#include "platform/native_file_system.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/paths.hpp"
#include "base/text.hpp"
#include "platform/windows/streams.hpp"

namespace asmkit::platform {
namespace {

constexpr DWORD share_all = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
constexpr std::wstring_view long_path_prefix = LR"(\\?\)";
constexpr std::wstring_view long_network_prefix = LR"(\\?\UNC\)";
constexpr std::wstring_view device_prefix = LR"(\\.\)";

/// Calls a function that fills a buffer with a path, or else returns the size that it needs.
template <typename Fill>
std::wstring filled_path(Fill fill) {
  std::wstring path(fill(nullptr, 0), L'\0');
  const DWORD length = fill(path.data(), static_cast<DWORD>(path.size()));
  path.resize(length < path.size() ? length : 0);
  return path;
}

/// Names such as NUL and CON become \\.\NUL and \\.\CON.
std::wstring full_path(const std::string& path) {
  const std::wstring given = path == "/dev/null" ? L"NUL" : to_utf16(path);
  return filled_path(
      [&](wchar_t* buffer, DWORD size) { return GetFullPathNameW(given.c_str(), size, buffer, nullptr); });
}

/// The form that the API takes even beyond its usual limit of 260 characters.
std::wstring api_path(const std::string& path) {
  std::wstring full = full_path(path);
  if (full.empty() || full.starts_with(device_prefix) || full.starts_with(long_path_prefix)) return full;
  return full.starts_with(LR"(\\)") ? std::wstring(long_network_prefix) + full.substr(2)
                                    : std::wstring(long_path_prefix) + full;
}

std::string plain_path(std::wstring path) {
  if (path.starts_with(long_network_prefix)) path.replace(0, long_network_prefix.size(), LR"(\\)");
  if (path.starts_with(long_path_prefix)) path.erase(0, long_path_prefix.size());
  std::ranges::replace(path, L'\\', L'/');
  return to_utf8(path);
}

/// With no access, any file or folder can be opened, to ask about it.
Handle open_existing(const std::string& path, DWORD access = 0) {
  return Handle(CreateFileW(api_path(path).c_str(), access, share_all, nullptr, OPEN_EXISTING,
                            access == 0 ? FILE_FLAG_BACKUP_SEMANTICS : 0, nullptr));
}

/// After links, and short names such as PROGRA~1. Empty if there is no such file.
std::string final_path(const std::string& path) {
  const Handle file = open_existing(path);
  if (!file.is_open()) return {};
  return plain_path(filled_path(
      [&](wchar_t* buffer, DWORD size) { return GetFinalPathNameByHandleW(file.get(), buffer, size, 0); }));
}

/// The Unix names serve too, so that one makefile works on both.
std::optional<DWORD> standard_output_named(std::string_view path) {
  if (path == "-" || path == "/dev/stdout") return STD_OUTPUT_HANDLE;
  return path == standard_error_path ? std::optional(STD_ERROR_HANDLE) : std::nullopt;
}

bool names_standard_input(std::string_view path) { return path == "-" || path == "/dev/stdin"; }

FileStatus status_of(const Handle& file) {
  BY_HANDLE_FILE_INFORMATION found{};
  if (!file.is_open()) return {};
  if (GetFileType(file.get()) != FILE_TYPE_DISK || GetFileInformationByHandle(file.get(), &found) == 0)
    return {FileKind::Stream};
  if ((found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0) return {FileKind::Directory};
  return {FileKind::Regular, FileIdentity{found.dwVolumeSerialNumber,
                                          std::uint64_t{found.nFileIndexHigh} << 32 | found.nFileIndexLow}};
}

bool has_attribute(const std::string& path, DWORD attribute) {
  const DWORD attributes = GetFileAttributesW(api_path(path).c_str());
  return attributes != INVALID_FILE_ATTRIBUTES && (attributes & attribute) != 0;
}

std::string after_links(const std::string& path) {
  const std::string target = has_attribute(path, FILE_ATTRIBUTE_REPARSE_POINT) ? final_path(path) : "";
  return target.empty() ? path : target;
}

/// Writes a temporary file in the destination's folder, and renames it.
class FileWriter final : public OutputFile {
 public:
  explicit FileWriter(const std::string& path) : path_(path), destination_(after_links(path)) {
    if (path.empty()) throw cannot_write(path_, describe_error(ERROR_FILE_NOT_FOUND));
    if (has_attribute(destination_, FILE_ATTRIBUTE_DIRECTORY)) throw cannot_write(path_, "Is a directory");
    if (has_attribute(destination_, FILE_ATTRIBUTE_READONLY))
      throw cannot_write(path_, describe_error(ERROR_ACCESS_DENIED));
    const std::string folder = directory_of(plain_path(full_path(destination_)));
    for (unsigned attempt = 0; !file_.is_open(); ++attempt) {
      temporary_ = api_path(fmt::format("{}.asm-{}-{}.tmp", folder, GetCurrentProcessId(), attempt));
      file_ = Handle(CreateFileW(temporary_.c_str(), GENERIC_WRITE, 0, nullptr, CREATE_NEW,
                                 FILE_ATTRIBUTE_NORMAL, nullptr));
      if (!file_.is_open() && GetLastError() != ERROR_FILE_EXISTS)
        throw cannot_write(path_, describe_error(GetLastError()));
    }
  }
  FileWriter(const FileWriter&) = delete;
  FileWriter& operator=(const FileWriter&) = delete;
  ~FileWriter() override {
    file_ = Handle();
    if (!temporary_.empty()) DeleteFileW(temporary_.c_str());
  }

  void write(std::string_view content) override { write_all(file_, path_, content); }

  void commit() override {
    // Virus scanners and search indexers hold a new file open for a moment, which blocks a rename.
    constexpr int most_tries = 20;
    constexpr DWORD pause_ms = 25;
    file_ = Handle();
    const std::wstring destination = api_path(destination_);
    for (int tries = 1; MoveFileExW(temporary_.c_str(), destination.c_str(), MOVEFILE_REPLACE_EXISTING) == 0;
         ++tries) {
      const DWORD error = GetLastError();
      if (tries == most_tries || (error != ERROR_ACCESS_DENIED && error != ERROR_SHARING_VIOLATION))
        throw cannot_write(path_,
                           describe_error(error == ERROR_ACCESS_DENIED ? ERROR_SHARING_VIOLATION : error));
      Sleep(pause_ms);
    }
    temporary_.clear();
  }

 private:
  std::string path_;
  std::string destination_;
  std::wstring temporary_;
  Handle file_;
};

}  // namespace

FileStatus NativeFileSystem::status(const std::string& path) const {
  if (path.empty() || path.find('\0') != std::string::npos) return {};
  if (names_standard_input(path))
    return {FileKind::Stream, status_of(Handle::standard(STD_INPUT_HANDLE)).identity};
  // A device is not opened just to ask about it: a named pipe would count that as its client.
  if (standard_output_named(path) || full_path(path).starts_with(device_prefix)) return {FileKind::Stream};
  return status_of(open_existing(path));
}

std::unique_ptr<InputStream> NativeFileSystem::open(const std::string& path) {
  if (names_standard_input(path)) return reader_for(Handle::standard(STD_INPUT_HANDLE), path);
  Handle file = open_existing(path, GENERIC_READ);
  if (file.is_open()) return reader_for(std::move(file), path);
  const DWORD error = GetLastError();
  throw cannot_read(path,
                    has_attribute(path, FILE_ATTRIBUTE_DIRECTORY) ? "Is a directory" : describe_error(error));
}

std::unique_ptr<OutputFile> NativeFileSystem::create(const std::string& path) {
  if (path.find('\0') != std::string::npos) throw cannot_write(path, "a file name cannot hold a NUL");
  if (const auto which = standard_output_named(path)) return writer_for(Handle::standard(*which), path);
  if (!is_stream(path)) return std::make_unique<FileWriter>(path);
  Handle device = open_existing(path, GENERIC_WRITE);
  if (!device.is_open()) throw cannot_write(path, describe_error(GetLastError()));
  return writer_for(std::move(device), path);
}

void NativeFileSystem::remove(const std::string& path) {
  if (status(path).kind == FileKind::Regular) DeleteFileW(api_path(after_links(path)).c_str());
}

static std::vector<std::string> list_folder(const std::string& path, bool folders_only) {
  std::vector<std::string> names;
  WIN32_FIND_DATAW entry{};
  HANDLE search = FindFirstFileW(api_path(join_path(path, "*")).c_str(), &entry);
  if (search == INVALID_HANDLE_VALUE) return names;
  do {
    const std::string name = to_utf8(entry.cFileName);
    const DWORD kind = entry.dwFileAttributes & (FILE_ATTRIBUTE_DIRECTORY | FILE_ATTRIBUTE_REPARSE_POINT);
    if ((kind == FILE_ATTRIBUTE_DIRECTORY || !folders_only) && name != "." && name != "..")
      names.push_back(name);
  } while (FindNextFileW(search, &entry) != 0);
  FindClose(search);
  std::ranges::sort(names);
  return names;
}

std::vector<std::string> NativeFileSystem::folders_in(const std::string& path) const {
  return list_folder(path, true);
}

std::vector<std::string> NativeFileSystem::names_in(const std::string& path) const {
  return list_folder(path, false);
}

std::string NativeFileSystem::absolute(const std::string& path) const {
  std::string full = plain_path(full_path(path.empty() ? "." : path));
  if (full.ends_with('/') && !full.ends_with(":/")) full.pop_back();
  return full;
}

std::string NativeFileSystem::canonical(const std::string& path) const {
  const std::string full = absolute(path);
  std::string resolved = final_path(full);
  if (const std::string folder = resolved.empty() ? final_path(directory_of(full)) : ""; !folder.empty())
    resolved = join_path(folder, file_name_of(full));
  // Letter case does not tell files apart here.
  std::wstring folded = to_utf16(resolved.empty() ? full : resolved);
  LCMapStringEx(LOCALE_NAME_INVARIANT, LCMAP_UPPERCASE, folded.data(), static_cast<int>(folded.size()),
                folded.data(), static_cast<int>(folded.size()), nullptr, nullptr, 0);
  return to_utf8(folded);
}

std::string NativeFileSystem::with_slashes(std::string path) const {
  std::ranges::replace(path, '\\', '/');
  return path;
}

}  // namespace asmkit::platform
