"""Builds the Python package with CMake. CMAKE_ARGS and CMAKE_BUILD_PARALLEL_LEVEL are read from the environment."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "build-wheel"


class BuildWithCMake(build_ext):
    def run(self) -> None:
        configure = ["cmake", "-S", str(ROOT), "-B", str(BUILD), "-G", "Ninja", "-DORCVIO_PYTHON=ON",
                     f"-DPython_EXECUTABLE={sys.executable}", *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
        if shutil.which("cmake") is None or subprocess.run(configure).returncode != 0:
            sys.exit("The build cannot be configured. On Debian 12, `tools/install-packages build python` installs "
                     "what it needs.")
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or subprocess.getoutput("tools/compile-jobs")
        subprocess.run(["cmake", "--build", BUILD, "--parallel", jobs, "--target", "orcvio_python_package"], check=True)
        package = Path(self.get_ext_fullpath("orcvio._core")).parent
        package.mkdir(parents=True, exist_ok=True)
        for name in ("orcvio", Path(self.get_ext_filename("_core")).name):
            shutil.copy(BUILD / "python/orcvio" / name, package)


setup(version=re.findall(r"project\(orcvio VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      packages=["orcvio"],
      package_dir={"": "python"},
      package_data={"orcvio": ["*.pyi", "py.typed"]},
      ext_modules=[Extension("orcvio._core", [])],
      cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": str(BUILD / "setuptools")}})
