"""Writes the network in the form that src/frontend/detection/keypoint_network.cpp reads."""

import io

import onnx
import torch
from torch import Tensor
from torch.nn import functional

from network import CHANNELS, GRID, KeypointNetwork
from samples import INPUT_SIDE

PASSES = 6


class SampledNetwork(torch.nn.Module):
    """The trunk once and the rest PASSES times. Each class's map gains a first channel: its covariances' factor."""

    def __init__(self, network: KeypointNetwork, gains: dict[str, float]) -> None:
        super().__init__()
        self.network = network
        self.heads = [(functional.pad(head.weight.detach(), (0, 0, 0, 0, 0, 0, 1, 0)).contiguous(),
                       functional.pad(head.bias.detach(), (1, 0), value=gains[name]))
                      for name, head in network.heads.items()]

    def forward(self, crops: Tensor, first_mask: Tensor, second_mask: Tensor) -> list[Tensor]:
        features = self.network.sample(torch.cat([self.network.trunk(crops)] * PASSES), first_mask, second_mask)
        return [functional.conv2d(features, weight, bias) for weight, bias in self.heads]


def export(network: KeypointNetwork, gains: dict[str, float]) -> bytes:
    """OpenCV runs no dropout, so the masks are inputs. Each output has its class's name."""
    network.eval().to(memory_format=torch.contiguous_format)
    mask = torch.ones(PASSES, CHANNELS, GRID, GRID)
    stream = io.BytesIO()
    torch.onnx.export(SampledNetwork(network, gains), (torch.zeros(1, 4, INPUT_SIDE, INPUT_SIDE), mask, mask.clone()),
                      stream, input_names=["crops", "first_mask", "second_mask"], output_names=list(network.heads),
                      opset_version=11)
    model = onnx.load_from_string(stream.getvalue())
    inline_shared_constants(model.graph)
    return model.SerializeToString()


def inline_shared_constants(graph: onnx.GraphProto) -> None:
    """PyTorch reaches equal constants through Identity nodes, which OpenCV 4.6 cannot read."""
    constants = {constant.name for constant in graph.initializer}
    aliases = [node for node in graph.node if node.op_type == "Identity" and node.input[0] in constants]
    originals = {node.output[0]: node.input[0] for node in aliases}
    for node in aliases:
        graph.node.remove(node)
    for node in graph.node:
        node.input[:] = [originals.get(name, name) for name in node.input]
