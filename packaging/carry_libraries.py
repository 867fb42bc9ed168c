"""Makes the Python package stand alone, by copying into it the shared libraries that it needs.

auditwheel does the same to a finished wheel, but `pip install` cannot call it, and Debian 12 lacks it.
"""

import re
import shutil
import subprocess
from pathlib import Path

FOLDER = "libraries"
# The runtimes of C and C++, of which a process must have only one. Every manylinux system has them (PEP 600).
RUNTIME = re.compile(r"(ld-linux.*|lib(c|m|mvec|dl|rt|pthread|resolv|util|gcc_s|stdc\+\+))\.so")


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout


def needed_libraries(binaries: list[Path]) -> dict[str, Path]:
    """All that they load, directly or not, by the name that is asked for."""
    listing = output("ldd", *binaries)
    if missing := re.findall(r"(\S+) => not found", listing):
        raise FileNotFoundError(f"cannot find {', '.join(missing)}")
    return {name: Path(path).resolve() for name, path in re.findall(r"(\S+) => (/.*) \(0x", listing)
            if not RUNTIME.match(Path(name).name)}


def private_name(name: str) -> str:
    """The loader takes each name once, so under their own, our copies would mix with those of cv2 or NumPy."""
    return f"orcvio-{Path(name).name}"


def redirect(binary: Path, libraries: dict[str, Path], folder: str) -> None:
    """One change at a time, as patchelf 0.14 can spoil a file in which it makes several."""
    for name in libraries.keys() & output("patchelf", "--print-needed", binary).split():
        output("patchelf", "--replace-needed", name, private_name(name), binary)
    output("patchelf", "--force-rpath", "--set-rpath", folder, binary)  # Unlike a RUNPATH, it beats LD_LIBRARY_PATH.


def copy_licences(libraries: list[Path], folder: Path) -> None:
    """Those of the libraries that came from Debian's or Ubuntu's packages."""
    if shutil.which("dpkg-query") is None:
        return
    shutil.copytree("/usr/share/common-licenses", folder)
    owners = subprocess.run(["dpkg-query", "--search", *(f"*/{path.name}" for path in libraries)], text=True,
                            capture_output=True).stdout
    for package in re.findall(r"^([^: ]+):", owners, re.MULTILINE):
        if (licence := Path("/usr/share/doc", package, "copyright")).exists():
            shutil.copyfile(licence, folder / f"{package}.copyright")


def carry_libraries(package: Path, binaries: list[Path]) -> None:
    """The binaries are in the package's folder, and are changed in place."""
    libraries = needed_libraries(binaries)
    (package / FOLDER).mkdir()
    for name, source in libraries.items():
        copy = package / FOLDER / private_name(name)
        shutil.copyfile(source, copy)
        output("patchelf", "--set-soname", copy.name, copy)
        redirect(copy, libraries, "$ORIGIN")
    for binary in binaries:
        output("strip", "--strip-unneeded", binary)
        redirect(binary, libraries, f"$ORIGIN/{FOLDER}")
    copy_licences(list(libraries.values()), package / FOLDER / "licences")
