#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "frontend/detection/dnn/convolution.h"
#include "frontend/detection/dnn/network.h"
#include "frontend/detection/dnn/operators.h"

namespace orcvio::dnn {
namespace {

constexpr int kDeepestGraph = 2000;

const Operators& all_operators() {
  static const Operators kOperators = [] {
    Operators operators = shape_operators();
    operators.merge(numeric_operators());
    return operators;
  }();
  return kOperators;
}

/// Runs the nodes that an output needs, one after the other. Shapes are found on the way, so any size of input will do
/// that the graph allows.
class Interpreter final : public Network {
 public:
  explicit Interpreter(OnnxGraph graph) : graph_(std::move(graph)) {
    for (OnnxNode& node : graph_.nodes) steps_.push_back({std::move(node)});
    for (Step& step : steps_) {
      for (const std::string& output : step.node.outputs) producers_[output] = &step;
    }
    for (Step& step : steps_) fuse_activation(step);
  }

  Tensor run(const NamedTensors& inputs, const std::string& output) override {
    if (!plans_.contains(output)) plans_[output] = make_plan(output, inputs);
    const Plan& plan = plans_.at(output);
    NamedTensors values = inputs;
    for (Step* step : plan.steps) {
      Call call{step->node, {}, graph_.opset};
      call.inputs.reserve(step->node.inputs.size());
      for (const std::string& name : step->node.inputs) call.inputs.push_back(value_of(name, values));
      const Outputs results = perform(*step, call);
      for (std::size_t i = 0; i < results.size(); ++i) values[step->node.outputs[i]] = results[i];
      for (const std::string& name : step->node.inputs) {
        if (plan.last_readers.at(name) == step) values.erase(name);
      }
    }
    return value_of(output, values);
  }

 private:
  struct Step {
    OnnxNode node;
    Activation activation = Activation::kNone;
    bool is_constant = false;        ///< No input of the graph reaches it.
    bool has_fixed_weights = false;  ///< None reaches any of its inputs but the first.
    std::optional<Convolution> convolution = {};
  };

  struct Plan {
    std::vector<Step*> steps;
    std::unordered_map<std::string, const Step*> last_readers;
  };

  [[nodiscard]] const Step* producer(const Step& reader, std::size_t input, std::string_view operation) const {
    const auto found =
        input < reader.node.inputs.size() ? producers_.find(reader.node.inputs[input]) : producers_.end();
    if (found == producers_.end() || found->second->activation != Activation::kNone) return nullptr;
    return found->second->node.operation == operation ? found->second : nullptr;
  }

  /// Puts a convolution with its activation in the place of Relu(Conv), or of Mul(Conv, Sigmoid(Conv)).
  void fuse_activation(Step& step) const {
    const Step* convolution = producer(step, 0, "Conv");
    const Step* gate = producer(step, 1, "Sigmoid");
    const bool silu = step.node.operation == "Mul" && gate != nullptr && producer(*gate, 0, "Conv") == convolution;
    if (convolution == nullptr || !(silu || step.node.operation == "Relu")) return;
    step.node = {"Conv", convolution->node.inputs, step.node.outputs, convolution->node.attributes};
    step.activation = silu ? Activation::kSilu : Activation::kRelu;
  }

  Plan make_plan(const std::string& output, const NamedTensors& inputs) {
    Plan plan;
    std::unordered_map<const Step*, bool> planned;
    schedule(output, inputs, 0, planned, plan);
    return plan;
  }

  /// Adds the steps that lead to a value, as some converters leave the nodes unsorted. Returns whether it is constant.
  bool schedule(const std::string& value, const NamedTensors& inputs, int depth,
                std::unordered_map<const Step*, bool>& planned, Plan& plan) {
    if (inputs.contains(value)) return false;
    if (value.empty() || graph_.constants.contains(value)) return true;
    const auto found = producers_.find(value);
    if (found == producers_.end()) {
      const bool is_input = std::ranges::count(graph_.inputs, value, &OnnxInput::name) > 0;
      if (is_input) throw NetworkError(fmt::format("it needs another input, '{}'", value));
      throw Unsupported(fmt::format("the tensor '{}' is missing, or of a type that is not built in", value));
    }
    Step& step = *found->second;
    if (planned[&step]) return step.is_constant;
    require(depth < kDeepestGraph, "the graph is circular, or too deep");
    if (step.node.operation != "Conv" && !all_operators().contains(step.node.operation))
      throw Unsupported(fmt::format("the operator {} is not built in", step.node.operation));
    step.is_constant = step.has_fixed_weights = true;
    for (const std::string& input : step.node.inputs) {
      if (schedule(input, inputs, depth + 1, planned, plan)) continue;
      step.is_constant = false;
      if (&input != &step.node.inputs.front()) step.has_fixed_weights = false;
    }
    for (const std::string& input : step.node.inputs) plan.last_readers[input] = &step;
    plan.steps.push_back(&step);
    planned[&step] = true;
    return step.is_constant;
  }

  [[nodiscard]] Tensor value_of(const std::string& name, const NamedTensors& values) const {
    for (const NamedTensors* source : {&values, &graph_.constants}) {
      if (const auto found = source->find(name); found != source->end()) return found->second;
    }
    require(name.empty(), "a value is never computed");
    return {};
  }

  Outputs perform(Step& step, const Call& call) try {
    const bool convolves = step.node.operation == "Conv";
    if (convolves && !(step.convolution && step.has_fixed_weights))
      step.convolution.emplace(step.node, call[1], call.has(2) ? call[2] : Tensor(), step.activation);
    const Workspace::Lent lent(workspace_);
    Outputs results =
        step.convolution ? Outputs{(*step.convolution)(call[0])} : all_operators().at(step.node.operation)(call);
    if (results.size() != step.node.outputs.size()) throw Unsupported("that number of outputs is not supported");
    return results;
  } catch (const Unsupported& error) {
    throw Unsupported(fmt::format("in the operator {}, {}", step.node.operation, error.what()));
  } catch (const NetworkError& error) {
    throw NetworkError(fmt::format("in the operator {}, {}", step.node.operation, error.what()));
  }

  OnnxGraph graph_;  ///< Its nodes have moved to the steps.
  std::vector<Step> steps_;
  std::unordered_map<std::string, Step*> producers_;
  std::map<std::string, Plan> plans_;
  Workspace workspace_;
};

}  // namespace

std::unique_ptr<Network> make_interpreter(OnnxGraph graph) { return std::make_unique<Interpreter>(std::move(graph)); }

}  // namespace orcvio::dnn
