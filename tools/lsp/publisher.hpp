#pragma once

#include "tools/lsp/programs.hpp"

namespace asmkit::lsp {

/// Remembers the diagnostics that the editor has, so as to send only what is new.
class Publisher {
 public:
  /// The editor is told of this document even if its diagnostics stay the same, so that it knows when they
  /// are for its latest text.
  void expect_news_of(const std::string& uri) { awaited_.insert(uri); }
  /// The parameters of each `publishDiagnostics` that is due.
  std::vector<Json> news(const Programs& programs, Documents& documents);

 private:
  /// By URI. A file with none is left out.
  std::map<std::string, Json> published_;
  std::set<std::string> awaited_;
};

}  // namespace asmkit::lsp
