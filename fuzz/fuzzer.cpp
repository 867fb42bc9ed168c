// libFuzzer's entry. $ORCVIO_PARSER names the parser.

#include <csignal>
#include <cstdint>
#include <cstdlib>

#include "parsers.h"

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  // At the limit on CPU time, libFuzzer is asked to stop after the current input, so a hang still counts as one.
  std::signal(SIGXCPU, [](int) { std::raise(SIGUSR1); });
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const char* name = std::getenv("ORCVIO_PARSER");
  static const orcvio::ParserHarness kHarness(name != nullptr ? name : "");
  static_cast<void>(kHarness.accepts({reinterpret_cast<const char*>(data), size}));
  return 0;
}
