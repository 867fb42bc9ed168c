"""A two-stack hourglass whose cells vote for keypoints."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from crops import VIEWS, ObjectClass

CHANNELS = 64
GRID = 8
DROPOUT = 0.1
VOTE = 4  # Offset in x and y, and the logarithm of the precision of each.


def convolution(inputs: int, outputs: int, stride: int = 1) -> nn.Sequential:
    # An even kernel keeps the output of a strided layer centred on its input.
    return nn.Sequential(nn.Conv2d(inputs, outputs, 2 + stride, stride, 1, bias=False), nn.BatchNorm2d(outputs),
                         nn.ReLU(inplace=True))


class Hourglass(nn.Module):
    def __init__(self, depth: int) -> None:
        super().__init__()
        self.down = convolution(CHANNELS, CHANNELS)
        self.inner = Hourglass(depth - 1) if depth > 0 else nn.Identity()
        self.up = convolution(CHANNELS, CHANNELS)
        self.depth = depth

    def forward(self, features: Tensor) -> Tensor:
        fine = self.down(features)
        if self.depth > 0:
            fine = fine + functional.interpolate(self.inner(functional.avg_pool2d(fine, 2)), scale_factor=2.0)
        return features + self.up(fine)


class Heads(nn.ModuleDict):
    """For each class, a map of VIEWS scores and then VIEWS x K votes."""

    def __init__(self, classes: list[ObjectClass]) -> None:
        super().__init__({c.name: nn.Conv2d(CHANNELS, VIEWS * (1 + len(c.keypoints) * VOTE), 1) for c in classes})
        for parameter in self.parameters():
            parameter.data *= 0.1


class KeypointNetwork(nn.Module):
    def __init__(self, classes: list[ObjectClass]) -> None:
        super().__init__()
        self.trunk = nn.Sequential(convolution(4, 16, 2), convolution(16, 32, 2), convolution(32, 32),
                                   convolution(32, CHANNELS, 2), Hourglass(2))
        self.refine = Hourglass(2)
        self.trunk_heads = Heads(classes)  # Used in training only.
        self.heads = Heads(classes)

    def sample(self, features: Tensor, first_mask: Tensor, second_mask: Tensor) -> Tensor:
        """The second stack, between two dropout layers."""
        return self.refine(features * first_mask) * second_mask


def dropout_mask(count: int) -> Tensor:
    """Drops whole channels."""
    return (torch.rand(count, CHANNELS, 1, 1) >= DROPOUT) / (1 - DROPOUT)


def count_votes(votes: Tensor) -> tuple[Tensor, Tensor]:
    """From ... x K x VOTE x cells to the keypoints (... x K x 2) and the logarithms of their standard deviations."""
    centres = (2 * torch.arange(GRID) + 1) / GRID - 1
    cells = torch.stack([centres.repeat(GRID), centres.repeat_interleave(GRID)])
    offsets, log_precisions = votes.split(2, dim=-2)
    keypoints = (log_precisions.softmax(-1) * (cells + offsets)).sum(-1)
    return keypoints, -0.5 * log_precisions.logsumexp(-1)


def split_maps(maps: Tensor) -> tuple[Tensor, Tensor]:
    """View scores (N x VIEWS) and votes (N x VIEWS x K x VOTE x cells) from a head's maps."""
    scores, votes = maps.flatten(2).split([VIEWS, maps.shape[1] - VIEWS], dim=1)
    return scores.float().mean(-1), votes.contiguous().view(len(maps), VIEWS, -1, VOTE, GRID * GRID)


def losses(maps: Tensor, shares: Tensor, truth: Tensor) -> Tensor:
    """For each sample, the view's cross-entropy plus Laplace's likelihood of the keypoints in the true views."""
    scores, votes = split_maps(maps)
    true_views = shares.flatten().nonzero()[:, 0]
    keypoints, log_sigma = count_votes(votes.flatten(0, 1).index_select(0, true_views).float())
    error = keypoints - truth.flatten(0, 1)[true_views].clamp(-3, 3)
    surprise = 2 ** 0.5 * error.abs() * (-log_sigma).exp() + log_sigma
    # Left alone, the likelihood lets the network give up on hard keypoints.
    emphasis = (log_sigma.detach().exp() / 0.05).sqrt().clamp(max=2)
    placing = shares.flatten()[true_views] * (emphasis * surprise).mean((1, 2))
    facing = functional.cross_entropy(scores, shares, reduction="none", label_smoothing=0.01)
    return facing.index_add(0, true_views.div(VIEWS, rounding_mode="floor"), placing)
