#include "tools/lsp/server.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/paths.hpp"
#include "tools/lsp/publisher.hpp"
#include "tools/lsp/requests.hpp"
#include "tools/protocol/message_json.hpp"

namespace asmkit::lsp {
namespace {

struct DocumentRequest {
  std::string_view method;
  Json (*answer)(const Query&);
};

constexpr auto document_requests = std::to_array<DocumentRequest>({
    {"textDocument/codeAction", quick_fixes},
    {"textDocument/completion", completion},
    {"textDocument/definition", definition},
    {"textDocument/documentHighlight", highlights},
    {"textDocument/documentSymbol", document_symbols},
    {"textDocument/hover", hover},
    {"textDocument/inlayHint", inlay_hints},
    {"textDocument/prepareRename", prepare_rename},
    {"textDocument/references", references},
    {"textDocument/rename", rename},
    {"textDocument/semanticTokens/full", semantic_tokens},
});

Json capabilities() {
  Json json = parse_message(R"({
    "textDocumentSync": {"openClose": true, "change": 2, "save": true},
    "codeActionProvider": {"codeActionKinds": ["quickfix"]},
    "completionProvider": {"triggerCharacters": [":", "%", "@", "$", "."]},
    "definitionProvider": true,
    "documentHighlightProvider": true,
    "documentSymbolProvider": true,
    "hoverProvider": true,
    "inlayHintProvider": true,
    "referencesProvider": true,
    "renameProvider": {"prepareProvider": true},
    "semanticTokensProvider": {"full": true},
    "workspaceSymbolProvider": true
  })");
  json["semanticTokensProvider"]["legend"] = semantic_token_legend();
  return json;
}

/// What the editor said that it can do.
struct Abilities {
  bool markdown = false;
  bool watches_files = false;
  /// The requests that make it ask again for what an edit to another document may have changed.
  std::vector<std::string> refreshes{};
};

/// Null where `json` lacks a member of that path.
const Json& member(const Json& json, std::initializer_list<const char*> path) {
  static const Json none;
  const Json* found = &json;
  for (const char* name : path) found = found->contains(name) ? &(*found)[name] : &none;
  return *found;
}

Abilities read_abilities(const Json& editor) {
  Abilities abilities;
  for (const Json& format : member(editor, {"textDocument", "hover", "contentFormat"}))
    abilities.markdown = abilities.markdown || format == "markdown";
  const auto can = [&editor](const char* feature, const char* flag) {
    const Json& value = member(editor, {"workspace", feature, flag});
    return value.is_boolean() && value.get<bool>();
  };
  abilities.watches_files = can("didChangeWatchedFiles", "dynamicRegistration");
  for (const char* feature : {"inlayHint", "semanticTokens"}) {
    if (can(feature, "refreshSupport"))
      abilities.refreshes.push_back(std::string("workspace/") + feature + "/refresh");
  }
  return abilities;
}

void apply_change(std::string& text, const Json& change) {
  const auto& new_text = change.at("text").get_ref<const std::string&>();
  const Json& range = member(change, {"range"});
  const std::size_t start = range.is_null() ? 0 : offset_in_raw_text(text, read_position(range.at("start")));
  const std::size_t end =
      range.is_null() ? text.size() : offset_in_raw_text(text, read_position(range.at("end")));
  if (end < start) throw Refusal(RefusalCode::InvalidParams, "the range of a change ends before it starts");
  text.replace(start, end - start, new_text);
}

std::string uri_in(const Json& parameters) {
  return parameters.at("textDocument").at("uri").get<std::string>();
}

std::int64_t version_in(const Json& parameters) {
  const Json& version = member(parameters, {"textDocument", "version"});
  return version.is_number_integer() ? version.get<std::int64_t>() : 0;
}

/// Runs `work`, and gives the reason if it fails. The loss of the client is no such failure.
template <typename Work>
std::optional<Refusal> refusal_of(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const StreamClosed&) {
    throw;
  } catch (const Refusal& refusal) {
    return refusal;
  } catch (const Json::exception& error) {
    const std::string_view text = error.what();
    return Refusal(RefusalCode::InvalidParams,
                   "bad parameters: " + std::string(text.substr(text.find(' ') + 1)));
  } catch (const std::bad_alloc&) {
    return Refusal(RefusalCode::InternalError, "out of memory");
  }
}

class LanguageServer final : public MessageServer {
 public:
  LanguageServer(FileSystem& files, std::string library_root, SendMessage send)
      : send_(std::move(send)), documents_(files), programs_(documents_, std::move(library_root)) {}

  void receive(std::string_view text) override {
    Json message;
    try {
      message = parse_message(text);
    } catch (const Failure& failure) {
      return refuse(failure.what());
    } catch (const std::bad_alloc&) {
      return refuse("out of memory");
    }
    const Json& id = member(message, {"id"});
    const Json& method = member(message, {"method"});
    const Json& parameters = member(message, {"params"});
    const bool has_id = id.is_string() || id.is_number();
    if (method.is_null() && (message.contains("result") || message.contains("error"))) return;
    if (!method.is_string() || (!has_id && !id.is_null())) {
      return send_error(
          has_id ? id : Json(),
          {RefusalCode::InvalidRequest, "a message needs a method, and any id is a number or a string"});
    }
    const auto& name = method.get_ref<const std::string&>();
    const std::optional<Refusal> refusal = refusal_of([&] {
      if (has_id) return send("result", answer(name, parameters), {{"id", id}});
      take_notification(name, parameters);
    });
    if (refusal && has_id) send_error(id, *refusal);
    if (refusal && !has_id) log(name + ": " + refusal->what());
  }

  void refuse(std::string_view why) override {
    send_error(Json(), {RefusalCode::ParseError, std::string(why)});
  }

  bool work() override {
    if (const auto refusal = refusal_of([this] { catch_up(); })) log(refusal->what());
    return false;
  }

  [[nodiscard]] std::optional<int> exit_status() const override { return exit_status_; }

 private:
  enum class Stage : std::uint8_t { New, Running, ShutDown };

  /// Sends `message` with one more member, unless that is null parameters.
  void send(const std::string& name, Json value, Json message) {
    message["jsonrpc"] = "2.0";
    if (name != "params" || !value.is_null()) message[name] = std::move(value);
    send_(write_message(message));
  }
  void send_error(const Json& id, const Refusal& refusal) {
    send("error", {{"code", static_cast<int>(refusal.code)}, {"message", refusal.what()}}, {{"id", id}});
  }
  void notify(const std::string& method, Json parameters) {
    send("params", std::move(parameters), {{"method", method}});
  }
  /// The answer is of no use to us.
  void ask(const std::string& method, Json parameters) {
    send("params", std::move(parameters), {{"method", method}, {"id", ++requests_sent_}});
  }
  void log(const std::string& error) { notify("window/logMessage", {{"type", 1}, {"message", error}}); }

  Json answer(const std::string& method, const Json& parameters) {
    if (method == "initialize" && stage_ == Stage::New) {
      abilities_ = read_abilities(member(parameters, {"capabilities"}));
      stage_ = Stage::Running;
      return {{"capabilities", capabilities()}, {"serverInfo", {{"name", "asm-lsp"}}}};
    }
    if (stage_ == Stage::New)
      throw Refusal(RefusalCode::NotInitialized, "the first request must be initialize");
    if (stage_ == Stage::ShutDown)
      throw Refusal(RefusalCode::InvalidRequest, "the server has been shut down");
    if (method == "initialize")
      throw Refusal(RefusalCode::InvalidRequest, "the server is initialized already");
    if (method == "shutdown") {
      stage_ = Stage::ShutDown;
      return nullptr;
    }
    catch_up();
    if (method == "workspace/symbol")
      return workspace_symbols(programs_, parameters.at("query").get<std::string>());
    for (const DocumentRequest& request : document_requests) {
      if (request.method == method) return answer_about_document(request, parameters);
    }
    throw Refusal(RefusalCode::MethodNotFound, "unknown method " + quote(method));
  }

  Json answer_about_document(const DocumentRequest& request, const Json& parameters) {
    const FileKey key = documents_.key_of_uri(uri_in(parameters));
    Program* program = documents_.find(key) == nullptr ? nullptr : programs_.program_of(key);
    // Project and board files get diagnostics and their fixes, and nothing else.
    if (program == nullptr || (extension_of(key) == ".toml" && request.answer != quick_fixes)) return nullptr;
    const Target* target = program->analysis().target;
    if (!lexicons_.contains(target)) lexicons_.emplace(target, Lexicon(target->vocabulary()));
    return request.answer({parameters, documents_, programs_, *program, program->file(key),
                           lexicons_.at(target), abilities_.markdown});
  }

  void take_notification(const std::string& method, const Json& parameters) {
    if (method == "exit") exit_status_ = stage_ == Stage::ShutDown ? 0 : 1;
    if (stage_ != Stage::Running) return;
    if (method == "initialized") {
      watch_files();
    } else if (method == "textDocument/didOpen") {
      open(parameters);
    } else if (method == "textDocument/didChange") {
      change(parameters);
    } else if (method == "textDocument/didClose") {
      documents_.close(documents_.key_of_uri(uri_in(parameters)));
      files_changed();
    } else if (method == "textDocument/didSave" || method == "workspace/didChangeWatchedFiles") {
      files_changed();
    }
  }

  /// A source may include a file of any name.
  void watch_files() {
    if (!abilities_.watches_files) return;
    ask("client/registerCapability", parse_message(R"({"registrations": [{
      "id": "files", "method": "workspace/didChangeWatchedFiles",
      "registerOptions": {"watchers": [{"globPattern": "**/*"}]}}]})"));
  }

  void open(const Json& parameters) {
    auto text = parameters.at("textDocument").at("text").get<std::string>();
    const Json& language = member(parameters, {"textDocument", "languageId"});
    Document& document = documents_.add(uri_in(parameters));
    document.text = std::move(text);
    document.version = version_in(parameters);
    if (language.is_string()) document.language = language.get<std::string>();
    publisher_.expect_news_of(document.uri);
    files_changed();
  }

  void change(const Json& parameters) {
    const FileKey key = documents_.key_of_uri(uri_in(parameters));
    Document* document = documents_.find(key);
    if (document == nullptr) throw Refusal(RefusalCode::InvalidParams, "the document is not open");
    programs_.text_changed(key);
    behind_ = true;
    others_are_stale_ = others_are_stale_ || documents_.all().size() > 1;
    publisher_.expect_news_of(document->uri);
    document->version = version_in(parameters);
    for (const Json& each : parameters.at("contentChanges")) apply_change(document->text, each);
  }

  void files_changed() {
    programs_.forget_all();
    behind_ = others_are_stale_ = true;
  }

  void catch_up() {
    if (!behind_ || stage_ != Stage::Running) return;
    programs_.bring_up_to_date();
    behind_ = false;
    for (Json& news : publisher_.news(programs_, documents_))
      notify("textDocument/publishDiagnostics", std::move(news));
    if (!std::exchange(others_are_stale_, false)) return;
    for (const std::string& method : abilities_.refreshes) ask(method, nullptr);
  }

  SendMessage send_;
  Documents documents_;
  Programs programs_;
  Publisher publisher_;
  std::map<const Target*, Lexicon> lexicons_;
  Abilities abilities_;
  Stage stage_ = Stage::New;
  std::optional<int> exit_status_;
  std::uint64_t requests_sent_ = 0;
  /// Something has changed since the last analysis.
  bool behind_ = false;
  /// That may show in documents for which the editor sees no reason to ask again.
  bool others_are_stale_ = false;
};

}  // namespace
}  // namespace asmkit::lsp

namespace asmkit {

std::unique_ptr<MessageServer> make_language_server(FileSystem& files, std::string library_root,
                                                    SendMessage send) {
  return std::make_unique<lsp::LanguageServer>(files, std::move(library_root), std::move(send));
}

}  // namespace asmkit
