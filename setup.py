"""Builds the Python package with CMake.

CMAKE_ARGS, CMAKE_BUILD_PARALLEL_LEVEL and ORCVIO_CARRY_LIBRARIES are read from the environment. See docs/install.md.
"""

import importlib
import os
import platform
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "build-wheel"
CARRYING = runpy.run_path(str(ROOT / "packaging/carry_libraries.py"))


def carries_libraries() -> bool:
    """What conda's compiler builds needs that environment's C++ runtime, and so stays with its libraries too."""
    compiler, conda = shutil.which(os.environ.get("CXX", "c++")), os.environ.get("CONDA_PREFIX")
    from_conda = compiler and conda and Path(compiler).is_relative_to(conda)
    return (os.environ.get("ORCVIO_CARRY_LIBRARIES") != "0" and not from_conda and platform.libc_ver()[0] == "glibc"
            and shutil.which("patchelf") is not None)


def platform_tag() -> str:
    system = f"manylinux_{platform.libc_ver()[1].replace('.', '_')}" if carries_libraries() else "linux"
    return f"{system}_{platform.machine()}"


def has_system_pybind11() -> bool:
    """It may be too old for any Python that is newer than the system's own."""
    same_python = Path("/usr/bin/python3").resolve().name == f"python3.{sys.version_info.minor}"
    return same_python and Path("/usr/include/pybind11").is_dir()


def pybind11_from_pip() -> list[str]:
    try:
        return [f"-Dpybind11_DIR={importlib.import_module('pybind11').get_cmake_dir()}"]
    except ImportError:
        return ["-Upybind11_DIR"]


class BuildWithCMake(build_ext):
    def run(self) -> None:
        configure = ["cmake", "-S", str(ROOT), "-B", str(BUILD), "-G", "Ninja", "-DORCVIO_PYTHON=ON",
                     f"-DPython_EXECUTABLE={sys.executable}", *pybind11_from_pip(),
                     *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
        if shutil.which("cmake") is None or subprocess.run(configure).returncode != 0:
            sys.exit("The build cannot be configured. On Debian and Ubuntu, `tools/install-packages build python` "
                     "installs what it needs.")
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or subprocess.getoutput("tools/compile-jobs")
        subprocess.run(["cmake", "--build", BUILD, "--parallel", jobs, "--target", "orcvio_python_package"], check=True)
        package = Path(self.get_ext_fullpath("orcvio._core")).parent
        package.mkdir(parents=True, exist_ok=True)
        binaries = [package / name for name in ("orcvio", Path(self.get_ext_filename("_core")).name)]
        for binary in binaries:
            shutil.copy(BUILD / "python/orcvio" / binary.name, binary)
        shutil.rmtree(package / CARRYING["FOLDER"], ignore_errors=True)
        if carries_libraries() and not self.inplace:
            CARRYING["carry_libraries"](package, binaries)
        else:
            print("This package will need the libraries that it was built with. See docs/install.md.", file=sys.stderr)


setup(version=re.findall(r"project\(orcvio VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      packages=["orcvio"],
      package_dir={"": "python"},
      package_data={"orcvio": ["*.pyi", "py.typed"]},
      ext_modules=[Extension("orcvio._core", [])],
      setup_requires=[] if has_system_pybind11() else ["pybind11"],
      cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": str(BUILD / "setuptools")}, "bdist_wheel": {"plat_name": platform_tag()}})
