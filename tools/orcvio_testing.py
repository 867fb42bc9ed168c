"""What the Python tests share. CTest sets the variables that it reads."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any, NoReturn

PROJECT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("ORCVIO_BUILD", PROJECT / "build"))
ORCVIO = Path(os.environ.get("ORCVIO", BUILD / "bin/orcvio"))
DATA = Path(os.environ.get("ORCVIO_DATA", PROJECT / "../shared/data"))
MH01 = DATA / "euroc_mh01"
MH01_FLIGHT = DATA / "euroc_mh01_flight"

needs_mh01 = unittest.skipUnless(MH01.is_dir(), f"needs {MH01}")


def skip_file(reason: str) -> NoReturn:
    """For a file of tests that cannot even be imported here."""
    print("skipped:", reason)
    sys.exit(77)


def run(*command: object, **settings: Any) -> str:
    """Returns standard output. Failure is the test's, with all that the command printed."""
    words = [str(word) for word in command]
    result = subprocess.run(words, text=True, capture_output=True, **settings)
    if result.returncode != 0:
        raise AssertionError(f"{' '.join(words)} exited with {result.returncode}\n{result.stdout}{result.stderr}")
    return str(result.stdout)


def scratch_folder() -> Path:
    """An empty folder that is removed after the module's last test."""
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    return Path(folder.name)


def simulate(scene: str, *arguments: object) -> Path:
    folder = scratch_folder()
    run(ORCVIO, "simulate", scene, "--out", folder, *arguments)
    return folder


def run_program(recording: Path, *arguments: object) -> Path:
    """Returns the folder of results."""
    folder = scratch_folder()
    run(ORCVIO, "run", recording, "--out", folder, "--no-report", *arguments)
    return folder


def evaluate(sequence: Path, result: Path) -> dict[str, float]:
    return dict(json.loads(run(ORCVIO, "evaluate", sequence, result, "--json")))


def check_replay(test: unittest.TestCase, example: list[object], recording: Path, *detections: Path) -> str:
    """An example that replays a recording writes the program's own poses. Returns what it printed."""
    poses = scratch_folder() / "poses.tum"
    printed = run(*example, recording, poses, *detections)
    result = run_program(recording, *(f"--detections={path}" for path in detections))
    test.assertEqual(poses.read_text().splitlines(), (result / "odometry.tum").read_text().splitlines())
    return printed


def check_first_steps(test: unittest.TestCase, program: Path, environment: dict[str, str]) -> None:
    """An installed program, in an empty folder, finds its classes, its keypoint network and its report's page.

    It also follows a real flight, if the recordings are there.
    """
    folder = scratch_folder()
    for arguments in ("simulate lab --duration 5 --no-keypoints --out lab",
                      "run lab --detections lab/detections.csv --out result",
                      "evaluate lab result"):
        run(program, *arguments.split(), cwd=folder, env=environment)
    test.assertGreater(len(json.loads((folder / "result/objects.json").read_text())["objects"]), 2)
    test.assertIn("WebGLRenderer", (folder / "result/report.html").read_text())
    if MH01_FLIGHT.is_dir():
        run(program, "run", MH01_FLIGHT.resolve(), "--out", "flight", cwd=folder, env=environment)
        test.assertLess(evaluate(MH01_FLIGHT, folder / "flight")["ate_m"], 0.05)
