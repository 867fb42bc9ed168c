#include "evaluate_command.h"

#include <cstdio>
#include <memory>

#include "evaluation/evaluation.h"

namespace orcvio::cli {
namespace {

struct EvaluateArguments {
  std::filesystem::path sequence;
  std::filesystem::path result;
  bool json = false;
};

int print_scores(const EvaluateArguments& arguments) {
  const Evaluation evaluation = evaluate(arguments.sequence, arguments.result);
  std::fputs((arguments.json ? evaluation_json(evaluation) : evaluation_text(evaluation)).c_str(), stdout);
  return kExitDone;
}

}  // namespace

void add_evaluate_command(CLI::App& app) {
  const auto arguments = std::make_shared<EvaluateArguments>();
  Command command(app, "evaluate", "Score the result of a run against the ground truth.",
                  "  orcvio evaluate street result\n"
                  "  orcvio evaluate MH_01_easy result --json");
  command.add("SEQUENCE", arguments->sequence, "The recording's folder, with its ground truth.").required();
  command.add("RESULT", arguments->result, "The folder that `orcvio run` wrote.").required();
  command.add_flag("--json", arguments->json, "Print one JSON object of numbers.");
  command.on_run([arguments] { return print_scores(*arguments); });
}

}  // namespace orcvio::cli
