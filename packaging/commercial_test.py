"""A build with ORCVIO_NONCOMMERCIAL=OFF holds none of the keypoint network, and maps objects from their boxes."""

import json
import shlex
import unittest
from pathlib import Path

from orcvio_testing import BUILD, PROJECT, run, run_program, scratch_folder, simulate

EMBEDDED = "src/frontend/detection/CMakeFiles/orcvio_detection.dir/built_in_keypoint_model.cpp.o"


def link_without_weights() -> Path:
    """The option changes one object file. So only that is compiled, and linked ahead of this build's libraries."""
    other = scratch_folder()
    cache = (BUILD / "CMakeCache.txt").read_text().splitlines()
    same = [f"-D{line}" for line in cache if line.startswith(("CMAKE_CXX_COMPILER:", "CMAKE_PREFIX_PATH:"))]
    run("cmake", "-S", PROJECT, "-B", other, "-G", "Ninja", "-DORCVIO_NONCOMMERCIAL=OFF", *same)
    run("ninja", "-C", other, EMBEDDED)
    line = run("ninja", "-C", BUILD, "-t", "commands", "-s", "bin/orcvio").splitlines()[-1]
    link = shlex.split(line.split("&&")[1])
    output = link.index("-o") + 1
    link[output:output + 1] = [str(other / "orcvio"), str(other / EMBEDDED)]
    run(*link, cwd=BUILD)
    return other / "orcvio"


@unittest.skipUnless((BUILD / "build.ninja").exists(), "needs a build with Ninja")
class WithoutNoncommercialParts(unittest.TestCase):
    def test_has_no_weights_and_maps_as_with_no_keypoints(self) -> None:
        program = link_without_weights()
        model = (PROJECT / "models/keypoints.onnx").read_bytes()
        self.assertFalse(model[len(model) // 2:][:64] in program.read_bytes())

        street = simulate("street", "--duration", 5, "--no-keypoints")
        inputs = ("--poses", street / "groundtruth.tum", "--detections", street / "detections.csv")
        result = scratch_folder()
        run(program, "run", street, "--out", result, "--no-report", *inputs)
        objects, expected = (json.loads((folder / "objects.json").read_text())["objects"]
                             for folder in (result, run_program(street, *inputs, "--no-keypoints")))
        self.assertGreater(len(objects), 0)
        self.assertEqual(objects, expected)


if __name__ == "__main__":
    unittest.main()
