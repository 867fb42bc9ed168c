"""The training loop."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from crops import Crop
from network import KeypointNetwork, dropout_mask, losses
from samples import training_samples

Mixture = list[tuple[list[Crop], int]]  # Crops of one class, and how many of them go into each batch.

WARM_UP_STEPS = 50
CHECKPOINT_STEPS = 250
TRUNK_WEIGHT = 0.3  # Of the first stack's loss.


@dataclass(frozen=True)
class Stage:
    mixture: Mixture
    steps: int
    cooling: float  # The share of the steps, at the end, over which the rate falls to nothing.
    seed: int
    bfloat16: bool
    checkpoint: Path
    clutter: float = 0  # The share of the steps, at the end, in which renders may be largely hidden.

    def cluttered(self, step: int) -> bool:
        return step > (1 - self.clutter) * self.steps

    def rate(self, step: int) -> float:
        return min(step / WARM_UP_STEPS, 1, (self.steps + 1 - step) / max(self.cooling * self.steps, 1))


class Optimiser:
    """Momentum with orthogonalised steps (Muon) for the inner convolutions, and Adam for the rest."""

    def __init__(self, network: KeypointNetwork) -> None:
        self.kernels = [p for p in network.parameters() if p.dim() == 4 and p.shape[2] > 1]
        self.momenta = [torch.zeros_like(p) for p in self.kernels]
        self.adam = torch.optim.AdamW([p for p in network.parameters() if p.dim() < 4 or p.shape[2] == 1],
                                      betas=(0.9, 0.98))

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.adam.param_groups[0]["lr"] = 0.004 * rate
        self.adam.step()
        for weights, momentum in zip(self.kernels, self.momenta):
            momentum.mul_(0.9).add_(weights.grad)
            direction = weights.grad.add(momentum, alpha=0.9).permute(0, 2, 3, 1)
            weights.mul_(1 - 0.001 * rate).sub_(orthogonalise(direction).permute(0, 3, 1, 2), alpha=0.02 * rate)


def orthogonalise(kernels: Tensor) -> Tensor:
    rows = kernels.flatten(1)
    values, vectors = torch.linalg.eigh(rows @ rows.T)
    whiten = vectors * (values.clamp(min=0) + 1e-4 * values[-1] + 1e-20).rsqrt() @ vectors.T
    return (whiten @ rows).view(kernels.shape)


def draw_batch(mixture: Mixture, random: np.random.Generator) -> dict[str, list[Crop]]:
    batch: dict[str, list[Crop]] = {}
    for crops, count in mixture:
        batch.setdefault(crops[0].object_class.name, []).extend(crops[i] for i in random.choice(len(crops), count))
    return batch


def batch_loss(network: KeypointNetwork, stage: Stage, step: int, random: np.random.Generator) -> Tensor:
    groups = {name: training_samples(crops, random, stage.cluttered(step))
              for name, crops in draw_batch(stage.mixture, random).items()}
    images = torch.from_numpy(np.concatenate([group.images for group in groups.values()])).permute(0, 3, 1, 2)
    counts = [len(group.images) for group in groups.values()]
    with torch.autocast("cpu", torch.bfloat16, enabled=stage.bfloat16):
        first = network.trunk(images)
        second = network.sample(first, dropout_mask(len(images)).to(first), dropout_mask(len(images)).to(first))
        maps = [torch.cat([network.trunk_heads[name](early), network.heads[name](late)])
                for name, early, late in zip(groups, first.split(counts), second.split(counts))]
    total = torch.zeros(())
    for group, both in zip(groups.values(), maps):
        shares, truth = (torch.from_numpy(np.concatenate([label] * 2)).float()
                         for label in (group.shares, group.keypoints))
        early_loss, late_loss = losses(both, shares, truth).view(2, -1).sum(1)
        total = total + TRUNK_WEIGHT * early_loss + late_loss
    return total / len(images)


def save_checkpoint(network: KeypointNetwork, optimiser: Optimiser, step: int, path: Path) -> None:
    partial = path.with_suffix(".partial")
    torch.save((network.state_dict(), optimiser.adam.state_dict(), optimiser.momenta, step), partial)
    partial.replace(path)


def load_checkpoint(network: KeypointNetwork, optimiser: Optimiser, path: Path) -> int:
    """Returns the number of steps that were done."""
    weights, adam, optimiser.momenta, step = torch.load(path)
    network.load_state_dict(weights)
    optimiser.adam.load_state_dict(adam)
    print(f"resuming {path} after step {step}")
    return int(step)


def optimise(network: KeypointNetwork, stage: Stage) -> None:
    """Each step has its own seed, so a run that was interrupted and resumed ends with the same weights."""
    network.train().to(memory_format=torch.channels_last)
    optimiser = Optimiser(network)
    done = load_checkpoint(network, optimiser, stage.checkpoint) if stage.checkpoint.exists() else 0
    recent = []
    for step in range(done + 1, stage.steps + 1):
        random = np.random.default_rng([stage.seed, step])
        torch.default_generator.manual_seed(int(random.integers(2 ** 31)))
        network.zero_grad(set_to_none=True)
        value = batch_loss(network, stage, step, random)
        value.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5, error_if_nonfinite=True)
        optimiser.step(stage.rate(step))
        recent.append(value.item())
        if step % CHECKPOINT_STEPS == 0 or step == stage.steps:
            save_checkpoint(network, optimiser, step, stage.checkpoint)
            print(f"step {step} of {stage.steps}: loss {np.mean(recent):.3f}, {time.process_time():.0f} s of CPU",
                  flush=True)
            recent.clear()
    network.eval()
