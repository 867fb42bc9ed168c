"""Runs an exported network as the product does, through OpenCV, to calibrate it and to measure it."""

from dataclasses import dataclass

import cv2
import numpy as np
import torch

from crops import VIEWS, Crop
from export import PASSES
from network import GRID, count_votes, dropout_mask, split_maps
from samples import CONTEXT, validation_samples

CHI_SQUARE_95 = 5.991
DECIDED_LOG_ODDS = 2  # Below this the product hands out nothing, until more sightings tell front from back.


@dataclass(frozen=True)
class Outcome:
    right_view: bool
    decided: bool
    errors: np.ndarray  # Of each keypoint, as a share of the box's longer side.
    chi_squares: np.ndarray


def outcomes(model: bytes, crops: list[Crop], grey: bool = False) -> list[Outcome]:
    net = cv2.dnn.readNetFromONNX(np.frombuffer(model, np.uint8))
    torch.manual_seed(0)
    for name in ("first_mask", "second_mask"):
        net.setInput(dropout_mask(PASSES).repeat(1, 1, GRID, GRID).numpy(), name)
    samples = validation_samples(crops, np.random.default_rng(0), grey)
    results = []
    for image, shares, truth in zip(samples.images, samples.shares, samples.keypoints):
        net.setInput(np.ascontiguousarray(image.transpose(2, 0, 1)[None]), "crops")
        maps = torch.from_numpy(net.forward(crops[0].object_class.name))
        scores, votes = split_maps(maps[:, 1:])
        belief = scores.softmax(1).mean(0)
        view = int(belief.argmax())
        keypoints, log_sigma = count_votes(votes[:, view])
        mean = keypoints.mean(0)
        spread = keypoints - mean
        covariance = maps[0, 0, 0, 0] * (torch.diag_embed((2 * log_sigma).exp().mean(0))
                                         + torch.einsum("pki,pkj->kij", spread, spread) / (PASSES - 1))
        error = mean.numpy() - truth[view]
        results.append(Outcome(
            right_view=shares[view] > 0,
            decided=float((belief[view] / belief[(view + VIEWS // 2) % VIEWS]).log()) >= DECIDED_LOG_ODDS,
            errors=np.linalg.norm(error, axis=1) * CONTEXT / 2,
            chi_squares=np.einsum("ki,kij,kj->k", error, np.linalg.inv(covariance.numpy()), error)))
    return results


def covariance_gain(results: list[Outcome]) -> float:
    """The factor that puts 95 % of the keypoints that are handed out inside their 95 % ellipse.

    It stops at 98 % of those whose view was right. No ellipse should stretch over a front taken for a back: the tracks
    and the fit deal with those.
    """
    right = [result.chi_squares for result in results if result.right_view]
    decided = [result.chi_squares for result in results if result.decided]
    return float(min(np.quantile(decided or right, 0.95), np.quantile(right, 0.98))) / CHI_SQUARE_95


TABLE_HEAD = """\
| crops | count | right view | decided | right view if decided | median error | inside ellipse | inside if decided |
|---|---|---|---|---|---|---|---|"""


def table_row(title: str, results: list[Outcome]) -> str:
    right = np.array([result.right_view for result in results])
    decided = np.array([result.decided for result in results])
    inside = np.array([result.chi_squares < CHI_SQUARE_95 for result in results])
    shares = [right.mean(), decided.mean(), right[decided].mean(), np.median([result.errors for result in results]),
              inside.mean(), inside[decided].mean()]
    return f"| {title} | {len(results)} | " + " | ".join(f"{100 * share:.1f} %" for share in shares) + " |"
