#include "tools/command_line.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"

namespace asmkit {

struct CommandLine::Parser {
  CLI::App app;
  std::string group = "Options";
  /// Options such as -MD. CLI11 wants two dashes before a long name, so we add one to the arguments that it
  /// parses, and take it out of the text that it prints.
  std::set<std::string> one_dash;
  std::set<std::string> long_names{"--help", "--version"};
  /// For other programs' flags, without their dashes.
  std::map<std::string, std::string, std::less<>> equivalents;
  /// The one-letter flags that cannot be joined to their values.
  std::string letters_apart;

  std::string declare(const std::string& names) {
    std::string declared;
    for (const std::string_view name : split(names, ',')) {
      const bool gcc_style = name.size() > 2 && name[1] != '-';
      if (gcc_style) one_dash.emplace(name);
      if (name.starts_with("--")) long_names.emplace(name);
      declared += fmt::format("{}{}{}", declared.empty() ? "" : ",", gcc_style ? "-" : "", name);
    }
    return declared;
  }

  [[nodiscard]] std::string with_one_dash(std::string text) const {
    for (const std::string& name : one_dash)
      text = CLI::detail::find_and_replace(text, "-" + name, " " + name);
    return text;
  }

  /// Made from the options themselves, so that it cannot fall behind them.
  [[nodiscard]] std::string manual_page() const {
    const auto troff = [](const std::string& text) {
      return "\\&" + CLI::detail::find_and_replace(text, "-", "\\-");
    };
    const std::string& name = app.get_name();
    const std::string summary = app.get_description().substr(0, app.get_description().find(':'));
    std::string text =
        fmt::format(".TH {0} 1 \"\" \"asm " ASM_VERSION
                    "\"\n.SH NAME\n{1} \\- {2}\n.SH SYNOPSIS\n.B {1}\n[OPTIONS]{4}\n.SH DESCRIPTION\n{3}\n",
                    name, troff(name).substr(2), summary, troff(app.get_description()),
                    app.get_option_no_throw("FILE") != nullptr ? " FILE..." : "");
    std::string heading;
    for (const CLI::Option* option : app.get_options()) {
      if (option->get_group().empty()) continue;
      if (option->get_group() != heading) text += fmt::format(".SH {}\n", heading = option->get_group());
      text += fmt::format(
          ".TP\n\\fB{}\\fR {}\n{}\n",
          troff(std::string(trim(with_one_dash(option->get_name(option->get_positional(), true))))),
          option->get_expected_min() > 0 ? option->get_type_name() : "", troff(option->get_description()));
    }
    return text +
           ".SH EXIT STATUS\n0 for success, 1 for bad input, 2 for bad usage. The emulator also gives 124 at "
           "the step limit,\n"
           "125 for a fault or deadlock, and whatever status the program asks for.\n"
           ".SH SEE ALSO\nasm(1), asm\\-link(1), asm\\-dis(1), asm\\-emu(1), asm\\-test(1), asm\\-lsp(1), "
           "and the manual "
           "in "
           "share/doc/asm.\n";
  }

  [[nodiscard]] std::string translate(const std::string& argument) const {
    if (one_dash.contains(argument)) return "-" + argument;
    if (argument.size() > 3 && one_dash.contains(argument.substr(0, 3)))
      return fmt::format("-{}={}", argument.substr(0, 3), argument.substr(3));
    return argument;
  }

  [[nodiscard]] UsageError unknown(const std::string& argument) const {
    const std::string_view flag = std::string_view(argument).substr(0, argument.find('='));
    const std::string_view bare = flag.substr(std::min(flag.find_first_not_of('-'), flag.size()));
    // A capital after the first letter begins a value, as in -dDEBUG.
    const bool has_value = bare.size() > 1 && to_lower(bare[1]) != bare[1];
    std::string advice;
    if (const auto ours = equivalents.find(has_value ? bare.substr(0, 1) : bare); ours != equivalents.end()) {
      advice = fmt::format("in {} that is {}", app.get_name(), ours->second);
    } else {
      const std::string as_long = "--" + std::string(bare);
      SpellingHint hint(flag);
      for (const std::string& name : long_names) hint.consider(name);
      for (const std::string& name : one_dash) {
        if (to_lower(name.substr(1)) == to_lower(bare) || name.size() > 4) hint.consider(name);
      }
      advice = long_names.contains(as_long) ? "did you mean " + quote(as_long) + "?" : hint.text();
    }
    return UsageError("unknown option " + quote(argument) + (advice.empty() ? "" : "; " + advice));
  }

  /// CLI11 takes a word after one dash for a row of one-letter flags. So it would read `-strict` as `-s` and
  /// an unknown `-trict`, and `-output` as `-o utput`.
  void refuse_unknown_words(std::span<const std::string> arguments) const {
    for (std::size_t i = 0; i < arguments.size() && arguments[i] != "--"; ++i) {
      const std::string argument = translate(arguments[i]);
      if (argument.starts_with("--")) {
        const CLI::Option* option = app.get_option_no_throw(argument);
        if (option != nullptr && option->get_expected_min() > 0) ++i;
        continue;
      }
      if (!argument.starts_with('-') || argument == "-help") continue;
      if (long_names.contains("-" + argument.substr(0, argument.find('=')))) throw unknown(argument);
      for (std::size_t at = 1; at < argument.size(); ++at) {
        const CLI::Option* option = app.get_option_no_throw({'-', argument[at]});
        if (option == nullptr && at > 1) throw unknown(argument);
        if (option == nullptr) break;
        if (option->get_expected_min() == 0) continue;
        const bool is_joined = at + 1 < argument.size();
        if (is_joined && letters_apart.find(argument[at]) != std::string::npos) throw unknown(argument);
        if (!is_joined) ++i;
        break;
      }
    }
  }
};

CommandLine::CommandLine(const std::string& program, const std::string& description, const FileSystem& files)
    : parser_(std::make_unique<Parser>()), files_(files) {
  parser_->app.name(program)->description(description)->allow_extras();
  parser_->app.allow_windows_style_options(false);  // /src/a.s is a file on every system
  parser_->app.set_help_flag("-h,--help", "Show this help");
  parser_->app.set_version_flag("--version", program + " " ASM_VERSION, "Show the version");
  parser_->app.add_flag("--man-page")->group("");
}

CommandLine::~CommandLine() = default;

void CommandLine::group(std::string heading) { parser_->group = std::move(heading); }

void CommandLine::flag(const std::string& names, bool& set, const std::string& help) {
  const auto take = [&set] { set = true; };
  flag(names, take, help);
}

void CommandLine::flag(const std::string& names, const std::function<void()>& take, const std::string& help) {
  parser_->app.add_flag_callback(parser_->declare(names), take, help)->group(parser_->group);
}

void CommandLine::option(const std::string& names, const std::string& value_name,
                         const std::function<void(const std::string&)>& take, const std::string& help) {
  const auto take_each = [take](const CLI::results_t& values) {
    for (const std::string& value : values) take(value);
    return true;
  };
  parser_->app.add_option(parser_->declare(names), take_each, help)
      ->type_name(value_name)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->group(parser_->group);
}

void CommandLine::path(const std::string& names, const std::string& value_name, std::string& last,
                       const std::string& help) {
  option(
      names, value_name, [this, &last](const std::string& value) { last = files_.with_slashes(value); },
      help);
}

void CommandLine::path(const std::string& names, const std::string& value_name, std::vector<std::string>& all,
                       const std::string& help) {
  option(
      names, value_name,
      [this, &all](const std::string& value) { all.push_back(files_.with_slashes(value)); }, help);
}

void CommandLine::list(const std::string& names, const std::string& value_name, std::vector<std::string>& all,
                       const std::string& help) {
  option(
      names, value_name, [&all](const std::string& value) { all.push_back(value); }, help);
}

void CommandLine::number(const std::string& name, std::uint64_t least, std::uint64_t most,
                         const std::function<void(std::uint64_t)>& take, const std::string& help) {
  option(
      name, "N", [=](const std::string& text) { take(parse_option_number(name, text, least, most)); }, help);
}

void CommandLine::files(std::vector<std::string>& all, const std::string& help) {
  parser_->app.add_option("FILE", all, help)->type_name("")->transform([this](const std::string& path) {
    return files_.with_slashes(path);
  });
}

void CommandLine::equivalent(const std::string& foreign, std::string ours) {
  parser_->equivalents[foreign.substr(foreign.find_first_not_of('-'))] = std::move(ours);
}

void CommandLine::keep_value_apart(char letter) { parser_->letters_apart += letter; }

std::optional<std::string> CommandLine::parse(std::span<const std::string> arguments) {
  parser_->refuse_unknown_words(arguments);
  std::vector<std::string> reversed;
  for (std::size_t i = arguments.size(); i-- > 0;) reversed.push_back(parser_->translate(arguments[i]));
  try {
    parser_->app.parse(std::move(reversed));
  } catch (const CLI::CallForHelp&) {
    return parser_->with_one_dash(parser_->app.help());
  } catch (const CLI::CallForVersion& version) {
    return std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    throw UsageError(printable(trim(parser_->with_one_dash(error.what()))));
  }
  if (parser_->app.count("--man-page") > 0) return parser_->manual_page();
  for (const std::string& extra : parser_->app.remaining()) {
    if (extra != "--") throw parser_->unknown(extra);
  }
  return std::nullopt;
}

std::uint64_t parse_option_number(const std::string& option, std::string_view text, std::uint64_t least,
                                  std::uint64_t most) {
  const char unit = text.empty() ? '\0' : to_lower(text.back());
  const unsigned shift = unit == 'k' ? 10 : (unit == 'm' ? 20 : 0);
  const auto number = parse_unsigned(text.substr(0, text.size() - (shift > 0 ? 1 : 0)));
  if (number && *number <= most >> shift && *number << shift >= least) return *number << shift;
  throw UsageError(fmt::format("{} takes a number from {} to {}, not {}", option, least, most, quote(text)));
}

}  // namespace asmkit
