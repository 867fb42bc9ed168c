"""The training loop."""

import math
import time
from collections.abc import Iterable

import numpy as np
import torch
from torch import Tensor

from crops import Crop
from network import KeypointNetwork, dropout_mask, loss
from samples import training_sample

Mixture = list[tuple[list[Crop], int]]  # Crops of one class, and how many of them go into each batch.


class Optimiser:
    """Momentum with orthogonalised steps (Muon) for the inner convolutions, and Adam for the rest."""

    def __init__(self, network: KeypointNetwork) -> None:
        self.momenta = {p: torch.zeros_like(p) for p in network.parameters() if p.dim() == 4 and p.shape[2] > 1}
        self.adam = torch.optim.AdamW([p for p in network.parameters() if p not in self.momenta], betas=(0.9, 0.98))

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.adam.param_groups[0]["lr"] = 0.004 * rate
        self.adam.step()
        for weights, momentum in self.momenta.items():
            momentum.mul_(0.9).add_(weights.grad)
            direction = weights.grad.add(momentum, alpha=0.9).permute(0, 2, 3, 1)
            weights.mul_(1 - 0.001 * rate).sub_(orthogonalise(direction).permute(0, 3, 1, 2), alpha=0.02 * rate)


def orthogonalise(kernels: Tensor) -> Tensor:
    rows = kernels.flatten(1)
    values, vectors = torch.linalg.eigh(rows @ rows.T)
    whiten = vectors * (values.clamp(min=0) + 1e-4 * values[-1] + 1e-20).rsqrt() @ vectors.T
    return (whiten @ rows).view(kernels.shape)


def as_tensor(arrays: Iterable[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.stack(list(arrays))).float()


def batch_loss(network: KeypointNetwork, mixture: Mixture, random: np.random.Generator) -> Tensor:
    groups = [[training_sample(crops[i], crops[j], random) for i, j in random.integers(len(crops), size=(count, 2))]
              for crops, count in mixture]
    images = as_tensor(sample.image for group in groups for sample in group).permute(0, 3, 1, 2)
    first = network.trunk(images)
    second = network.sample(first, dropout_mask(len(images)), dropout_mask(len(images)))
    counts = [count for _, count in mixture]
    total = torch.zeros(())
    for (crops, _), group, early, late in zip(mixture, groups, first.split(counts), second.split(counts)):
        name = crops[0].object_class.name
        labels = as_tensor(sample.shares for sample in group), as_tensor(sample.keypoints for sample in group)
        total = total + 0.3 * loss(network.trunk_heads[name](early), *labels) + loss(network.heads[name](late), *labels)
    return total / len(images)


def optimise(network: KeypointNetwork, mixture: Mixture, steps: int, seed: int) -> None:
    """One cycle: the rate rises quickly, holds, and falls to nothing over the last 60 % of the steps."""
    torch.manual_seed(seed)
    random = np.random.default_rng(seed)
    network.train().to(memory_format=torch.channels_last)
    optimiser = Optimiser(network)
    losses = []
    for step in range(1, steps + 1):
        network.zero_grad(set_to_none=True)
        value = batch_loss(network, mixture, random)
        value.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5, error_if_nonfinite=True)
        optimiser.step(min(step / 50, 1, (steps + 1 - step) / (0.6 * steps)))
        losses.append(value.item())
        if step % math.ceil(steps / 20) == 0:
            print(f"step {step} of {steps}: loss {np.mean(losses):.3f}, {time.process_time():.0f} s of CPU", flush=True)
            losses.clear()
    network.eval()
