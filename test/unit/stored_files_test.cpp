#include "object/formats/stored_files.hpp"

#include "base/crc32.hpp"
#include "object/formats/archive.hpp"
#include "object/formats/elf_container.hpp"
#include "test/unit/helpers.hpp"

namespace asmkit::testing {
namespace {

elf::Version version_of(const std::string& file) { return elf::read(as_bytes(file)).version; }

TEST(Crc32, GivesTheKnownValuesHoweverTheOctetsAreSplit) {
  EXPECT_EQ(crc32({}), 0);
  EXPECT_EQ(crc32(as_bytes("123456789")), 0xCBF43926);
  const ByteView sentence = as_bytes("The quick brown fox jumps over the lazy dog");
  for (std::size_t split = 0; split <= sentence.size(); ++split)
    EXPECT_EQ(crc32(sentence.subspan(split), crc32(sentence.first(split))), 0x414FA339) << split;
}

TEST(StoredFiles, AVersion1ObjectIsWrittenAgainByteForByte) {
  const std::string released = slurp(test_folder / "samples/v1/main.o");
  Sources sources;
  EXPECT_EQ(write_object(read_object("main.o", released, find_isa, sources), sources), released);
}

TEST(StoredFiles, OnlyAnObjectWithAHexTokenNeedsVersion2) {
  Sources sources;
  Object object = read_object("main.o", slurp(test_folder / "samples/v1/main.o"), find_isa, sources);
  object.annotations.push_back({.kind = AnnotationKind::HexToken, .text = "HEAD", .location = {}});
  const std::string written = write_object(object, sources);
  EXPECT_EQ(version_of(written), elf::Version::Second);
  EXPECT_EQ(read_object("a.o", written, find_isa, sources).annotations.back().kind, AnnotationKind::HexToken);

  Image image = read_elf_image("image.elf", slurp(test_folder / "samples/v1/image.elf"), find_isa, sources);
  const std::string without = write_elf_image(image, sources);
  image.debug.annotations.push_back({.kind = AnnotationKind::HexToken, .text = "HEAD", .location = {}});
  EXPECT_EQ(write_elf_image(image, sources), without);
  EXPECT_EQ(version_of(without), elf::Version::First);
}

// Like those of version 1, this sample is never made again.
TEST(StoredFiles, Version2OpensWhole) {
  const std::string sample = slurp(test_folder / "samples/v2/main.o");
  ASSERT_EQ(version_of(sample), elf::Version::Second);
  Sources sources;
  const Object object = read_object("main.o", sample, find_isa, sources);
  EXPECT_EQ(to_hex(object.sections.at(0).chunks.program.octets), "961f00000096ad0e000058");
  ASSERT_EQ(object.annotations.size(), 2);
  EXPECT_EQ(object.annotations[1].kind, AnnotationKind::HexToken);
  EXPECT_EQ(object.annotations[1].text, "HEAD");
  EXPECT_EQ(sources.describe(object.annotations[1].location), "main.s:2:5");
}

TEST(StoredFiles, Version2KeepsWeakLabels) {
  const std::string sample = slurp(test_folder / "samples/v2/weak.o");
  ASSERT_EQ(version_of(sample), elf::Version::Second);
  Sources sources;
  const Object object = read_object("weak.o", sample, find_isa, sources);
  ASSERT_EQ(object.symbols.size(), 2);
  EXPECT_EQ(object.symbols[0].name, "fallback");
  EXPECT_EQ(object.symbols[0].binding, Binding::Global);
  EXPECT_TRUE(object.symbols[0].weak);
  EXPECT_FALSE(object.symbols[1].weak);
  EXPECT_EQ(write_object(object, sources), sample);
}

TEST(StoredFiles, ACutArchiveNeverGivesACutMember) {
  const std::string whole = slurp(test_folder / "samples/v1/libused.a");
  const std::vector<ArchiveMember> members = unpack_archive("a", whole, {});
  ASSERT_EQ(members.size(), 2);
  std::size_t refused = 0;
  for (std::size_t size = 0; size < whole.size(); ++size) {
    try {
      const std::vector<ArchiveMember> found = unpack_archive("a", whole.substr(0, size), {});
      for (std::size_t i = 0; i < found.size(); ++i) EXPECT_EQ(found[i].content, members[i].content) << size;
    } catch (const Failure&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, whole.size() - 16);  // all but the cuts in the mark and between members
}

}  // namespace
}  // namespace asmkit::testing
