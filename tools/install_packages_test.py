"""Runs install-packages among stand-ins for the system's commands."""

import os
import shutil
import subprocess
import unittest
from pathlib import Path

from orcvio_testing import scratch_folder

INSTALLED = r"installed cmake, \ninstalled nodejs, nodejs-dev (= 20), npm\nconfig-files g++, \n"
DEBIAN = "ID=debian\nVERSION_CODENAME=bookworm\n"
UBUNTU = "ID=ubuntu\nID_LIKE=debian\nVERSION_CODENAME=jammy\n"


class InstallPackagesTest(unittest.TestCase):
    def run_tool(self, wanted: str, system: str = DEBIAN, user: int = 0, group: str = "build") -> str:
        """Returns the exit status, the messages and the calls of apt-get and sudo."""
        folder = scratch_folder()
        tool = shutil.copy(Path(__file__).with_name("install-packages"), folder)
        (folder / "packages").mkdir()
        (folder / "packages/build.txt").write_text(wanted)
        (folder / "os-release").write_text(system)
        for name, body in {"dpkg-query": f"printf '{INSTALLED}'", "id": f"echo {user}",
                           "apt-get": "echo apt-get $*", "sudo": "echo sudo $*"}.items():
            (folder / name).write_text(f"#!/bin/sh\n{body}\n")
            (folder / name).chmod(0o755)
        environment = {"PATH": f"{folder}:{os.defpath}", "OS_RELEASE": str(folder / "os-release")}
        result = subprocess.run([tool, group], env=environment, text=True, capture_output=True)
        return f"{result.returncode}\n{result.stderr}{result.stdout}"

    def test_does_nothing_when_all_are_installed_or_provided(self) -> None:
        self.assertEqual(self.run_tool("# A comment.\ncmake\n\nnpm  # Another.\n"), "0\n")

    def test_installs_only_what_is_missing(self) -> None:
        output = self.run_tool("cmake\ng++\nlibfmt-dev\n")
        self.assertIn("\napt-get -qq install --yes --no-remove --no-install-recommends g++ libfmt-dev\n", output)
        self.assertNotIn("sudo", output)

    def test_uses_sudo_for_other_users(self) -> None:
        self.assertRegex(self.run_tool("g++\n", user=1000), r"\nsudo .* install .* g\+\+\n")

    def test_installs_on_ubuntu_and_its_kin_all_but_what_is_marked(self) -> None:
        wanted = "g++\nchromium [!ubuntu]\n"
        self.assertRegex(self.run_tool(wanted), r"-recommends chromium g\+\+\n$")
        for system in (UBUNTU, UBUNTU.replace("jammy", "noble"), 'ID=linuxmint\nID_LIKE="ubuntu debian"\n'):
            self.assertRegex(self.run_tool(wanted, system), r"-recommends g\+\+\n$")

    def test_only_lists_on_another_system(self) -> None:
        for system in ("ID=fedora\n", UBUNTU.replace("jammy", "focal"), ""):
            self.assertRegex(self.run_tool("cmake\ng++\n", system), r"^0\n.*not Debian 12.*: g\+\+\n$")

    def test_an_unknown_group_fails(self) -> None:
        self.assertRegex(self.run_tool("cmake\n", group="biuld"), r"^1\n.*biuld")


if __name__ == "__main__":
    unittest.main()
