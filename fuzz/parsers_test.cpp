#include "parsers.h"

#include <gtest/gtest.h>

#include <array>

#include "io/files.h"

namespace orcvio {
namespace {

std::string mutated(std::string bytes, std::mt19937& random) {
  constexpr std::array<std::string_view, 10> kTokens = {"\xFF\xFF\xFF\xFF",
                                                        std::string_view("\0\0\0\0", 4),
                                                        "\n",
                                                        ",",
                                                        "-",
                                                        "nan",
                                                        "1e308",
                                                        "99999999999999999999",
                                                        "[",
                                                        "\""};
  for (unsigned edits = 1 + random() % 3; edits > 0; --edits) {
    const std::size_t at = random() % (bytes.size() + 1);
    const std::string_view token = kTokens[random() % kTokens.size()];
    const unsigned kind = random() % 5;
    if (kind == 0) bytes.resize(at);
    if (kind == 1) bytes.insert(at, token);
    if (kind == 2) bytes.replace(at, token.size(), token);
    if (kind == 3) bytes.replace(at, 1, 1, static_cast<char>(random()));
    if (kind == 4) bytes.erase(at, random() % 16);
  }
  return bytes;
}

class Parsers : public ::testing::TestWithParam<std::filesystem::path> {};

TEST_P(Parsers, AcceptTheirSeedsAndMeetDamageWithNothingWorseThanARefusal) {
  constexpr std::size_t kTrials = 200;
  const ParserHarness harness(GetParam().filename());
  const std::vector<std::filesystem::path> seeds = list_folder(GetParam());
  std::mt19937 random(1);
  int refusals = 0;
  for (const std::filesystem::path& seed : seeds) {
    const std::string bytes = InputFile(seed).read(0, 1 << 20);
    EXPECT_TRUE(harness.accepts(bytes)) << seed;
    for (std::size_t trial = 0; trial < kTrials / seeds.size(); ++trial) {
      ASSERT_NO_THROW(refusals += harness.accepts(mutated(bytes, random)) ? 0 : 1) << seed << ", trial " << trial;
    }
  }
  EXPECT_GT(refusals, 0);
}

INSTANTIATE_TEST_SUITE_P(Each, Parsers, ::testing::ValuesIn(list_folder(ORCVIO_SEEDS)),
                         [](const auto& each) { return each.param.filename().string(); });

}  // namespace
}  // namespace orcvio
