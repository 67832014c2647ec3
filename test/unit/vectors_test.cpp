#include "isa/core0/codec.hpp"
#include "isa/core0/reference.hpp"
#include "object/formats/stored_files.hpp"
#include "test/support/differential.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

TEST(Vectors, EveryEncodingOfTheOriginalAssembler) {
  const std::string table = slurp(test_folder / "vectors/core0-encodings.tsv");
  std::size_t rows = 0;
  for (const std::string_view line : split(table, '\n')) {
    const auto columns = split(line, '\t');
    if (line.empty() || columns[0] == "source") continue;
    const Built built{std::string(columns[0])};
    EXPECT_EQ(built.program(), columns[1]) << line;
    EXPECT_EQ(built.data(), columns[2]) << line;
    ++rows;
  }
  EXPECT_EQ(rows + 1, std::ranges::count(table, '\n'));
}

TEST(Vectors, EveryRunOfTheHardwareWithNoHazardReported) {
  const std::vector<Json> runs = hardware_runs();
  ASSERT_EQ(runs.size(), 241);
  for (const Json& each : runs) {
    SCOPED_TRACE(each["name"]);
    const Built built(each["source"].get<std::string>());
    ASSERT_EQ(built.program(), each["program"]);
    ASSERT_EQ(built.data(), each["data"]);
    EXPECT_EQ(find_disagreement(*built.image, {.input = each["input"]}, 0), "");
    for (const Executor executor : all_executors) {
      const Ran ran =
          run_image(*built.image, {.input = each["input"], .executor = executor, .hazards = true});
      Json state = Json::parse(ran.state);
      state["sent"] = Bytes(ran.output.begin(), ran.output.end());
      Json expected = each["expect"];
      for (Json& word : expected["sent"]) word = word.get<std::uint32_t>() % 256;
      if (!expected.contains("steps")) state.erase("steps");
      state.erase("cycles");
      state.erase("buses");
      EXPECT_EQ(state, expected);
      EXPECT_THAT(ran.hazards, ::testing::IsEmpty());
    }
  }
}

TEST(Vectors, EveryCycleCountOfTheHardware) {
  const std::vector<Json> runs = hardware_runs();
  const std::string table = slurp(test_folder / "vectors/core0-cycles.tsv");
  std::size_t rows = 0;
  for (const std::string_view line : split(trim(table), '\n')) {
    const auto columns = split(line, '\t');
    if (columns[0] == "name") continue;
    const auto run =
        std::ranges::find_if(runs, [&](const Json& each) { return each["name"] == std::string(columns[0]); });
    ASSERT_NE(run, runs.end()) << line;
    const Built built((*run)["source"].get<std::string>());
    for (const Executor executor : all_executors) {
      const Ran ran = run_image(built.image.value(), {.input = (*run)["input"], .executor = executor});
      EXPECT_EQ(Json::parse(ran.state)["cycles"].dump(), columns[1]) << line;
    }
    ++rows;
  }
  EXPECT_EQ(rows, 237);
}

TEST(Vectors, TheManualsSixPrograms) {
  const std::vector<std::tuple<std::string, std::string, StopKind>> programs = {
      {"calli:subr\nreturn\n:subr\nreturn", "1b060000001212", StopKind::Return},
      {"calli:subr\nreturn\nsubr:\nreturn", "1b060000001212", StopKind::Return},
      {"jumpi:subr\nsubr:\nreturn", "1c0500000012", StopKind::Return},
      {".subr call\nreturn\nsubr:\nreturn", "9607000000a31212", StopKind::Return},
      {".subr jmp\nsubr:\nreturn", "9606000000a412", StopKind::Return},
      {"iloop:+\nrot:0\n:+", "160000c0", StopKind::Limit}};
  for (const auto& [source, hex, stop] : programs) {
    EXPECT_EQ(Built(source).program(), hex);
    EXPECT_EQ(run_source(source, {.max_steps = 1000}).stop.kind, stop) << source;
  }
}

TEST(Codec, EveryOpcodeRoundTripsAtTheEdgesOfItsOperand) {
  constexpr Address at = 0x20000;
  for (const Isa* isa : {&core0::isa32, &core0::isa64}) {
    std::size_t reserved = 0;
    for (unsigned each = 0; each < 256; ++each) {
      const auto opcode = static_cast<std::uint8_t>(each);
      SCOPED_TRACE(each);
      if (!core0::exists(*isa, opcode)) {
        EXPECT_FALSE(core0::decode(*isa, Bytes(9, opcode), at));
        ++reserved;
        continue;
      }
      EXPECT_EQ(core0::find_opcode(core0::mnemonic(opcode)), opcode);
      const core0::Operand kind = core0::opcodes[opcode].operand;
      if (kind == core0::Operand::None) {
        EXPECT_EQ(core0::encode(*isa, opcode, 0, at), Bytes{opcode});
        EXPECT_EQ(core0::decode(*isa, Bytes{opcode}, at), core0::Instruction{opcode});
        continue;
      }
      const Field& field = isa->field(core0::field_for(kind));
      const std::int64_t base = field.relative_to ? std::int64_t{at} + *field.relative_to : 0;
      for (const std::int64_t number :
           {field.min, field.min + 1, std::int64_t{1}, field.max / 2, field.max - 1, field.max}) {
        const Bytes code = core0::encode(*isa, opcode, base + number, at).value();
        const core0::Instruction decoded = core0::decode(*isa, code, at).value();
        EXPECT_EQ(core0::encode(*isa, decoded.opcode, decoded.operand, at), code);
        EXPECT_TRUE(decoded.operand == base + number || number > field.max / 2);
        EXPECT_FALSE(core0::decode(*isa, ByteView(code).first(code.size() - 1), at));
      }
      if (field.octets == 8) continue;
      EXPECT_FALSE(core0::encode(*isa, opcode, base + field.min - 1, at));
      EXPECT_FALSE(core0::encode(*isa, opcode, base + field.max + 1, at));
    }
    EXPECT_EQ(reserved, isa == &core0::isa32 ? 13 : 12);
  }
}

TEST(Codec, TheManualsReferenceIsTheTables) {
  EXPECT_EQ(slurp(SOURCE_DIR "/docs/instructions.md"), core0::reference());
}

// These files were written by the first release, and are never made again.
TEST(StoredFiles, Version1OpensWhole) {
  const auto folder = test_folder / "samples/v1";
  const std::string program =
      "96000000009602000000aa00000cc01b2a0000009608000000a220581d08009601000000960000000012812812";
  Sources sources;
  Diagnostics diagnostics;
  const std::array objects = {read_object("main.o", slurp(folder / "main.o"), find_isa, sources)};
  const std::array archives = {read_archive("libused.a", slurp(folder / "libused.a"), find_isa, sources)};
  LinkOptions options;
  options.describe = true;
  const Image linked = link(core0::isa32, objects, archives, options, diagnostics);
  const Image stored = read_elf_image("image.elf", slurp(folder / "image.elf"), find_isa, sources);
  EXPECT_FALSE(diagnostics.failed());
  for (const Image* image : {&linked, &stored}) {
    EXPECT_EQ(to_hex(image->octets.program), program);
    EXPECT_EQ(to_hex(image->octets.data), repeated("00000000", 8) + "0700000029000000" +
                                              repeated("01000000", 40) + repeated("02000000", 14));
    EXPECT_EQ(image->debug.find_symbol("table")->address.data, 8);
    EXPECT_EQ(sources.describe(image->debug.line_at(Memory::Program, 0x2C)->location), "used.s:1:16");
    EXPECT_EQ(image->debug.annotations.size(), 2);
    EXPECT_THAT(image->debug.values_of("BELOW"), ::testing::ElementsAre(-100));
  }
}

TEST(StoredFiles, NoDamageGoesUnnoticed) {
  const std::string sound = slurp(test_folder / "samples/v1/main.o");
  const auto rewritten = [](const std::string& content) -> std::optional<std::string> {
    Sources sources;
    try {
      return write_object(read_object("main.o", content, find_isa, sources), sources);
    } catch (const Failure&) {
      return std::nullopt;
    }
  };
  const std::string expected = rewritten(sound).value();
  for (std::size_t at = 0; at < sound.size(); ++at) {
    std::string damaged = sound;
    damaged[at] ^= 0x11;
    EXPECT_EQ(rewritten(damaged).value_or(expected), expected) << at;
    EXPECT_FALSE(rewritten(sound.substr(0, at))) << at;
  }
}

}  // namespace
}  // namespace asmkit::testing
