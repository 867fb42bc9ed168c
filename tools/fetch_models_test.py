"""Runs fetch-models against a server on loopback."""

import hashlib
import http.server
import os
import subprocess
import sys
import threading
import unittest
from pathlib import Path

from orcvio_testing import scratch_folder

MODEL = bytes(range(256)) * 1000


class Mirror(http.server.BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        content = {"/model": MODEL, "/altered": MODEL[::-1], "/cut": MODEL[:1000]}.get(self.path)
        if content is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(MODEL)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_: object) -> None:
        pass


class FetchModelsTest(unittest.TestCase):
    def setUp(self) -> None:
        server = http.server.HTTPServer(("127.0.0.1", 0), Mirror)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        self.address = f"http://127.0.0.1:{server.server_port}"
        self.folder = scratch_folder()
        self.out = self.folder / "detector.onnx"

    def fetch(self, path: str, sha256: str | None = hashlib.sha256(MODEL).hexdigest()) -> tuple[int, str]:
        command = [sys.executable, str(Path(__file__).with_name("fetch-models")), "--url", self.address + path,
                   "--out", str(self.out), *(["--sha256", sha256] if sha256 else [])]
        result = subprocess.run(command, capture_output=True, text=True, env={**os.environ, "no_proxy": "*"})
        return result.returncode, result.stderr

    def test_replaces_a_damaged_file_and_keeps_a_good_one(self) -> None:
        self.out.write_bytes(b"damaged")
        self.assertEqual(self.fetch("/model"), (0, ""))
        self.assertEqual(self.fetch("/missing"), (0, ""))
        self.assertEqual(self.out.read_bytes(), MODEL)
        self.assertEqual(list(self.folder.iterdir()), [self.out])

    def test_a_bad_download_leaves_nothing(self) -> None:
        for path, cause in (("/altered", "SHA-256"), ("/cut", "1000 bytes"), ("/missing", "404")):
            with self.subTest(path):
                status, message = self.fetch(path)
                self.assertEqual(status, 1)
                self.assertIn(cause, message)
                self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_mirror_must_serve_the_pinned_model(self) -> None:
        self.out.write_bytes(b"the user's own")
        status, message = self.fetch("/model", sha256=None)
        self.assertEqual(status, 1)
        self.assertIn("expected 695e750a", message)
        self.assertEqual(self.out.read_bytes(), b"the user's own")


if __name__ == "__main__":
    unittest.main()
