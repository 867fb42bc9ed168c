"""Bags as other people's libraries write them: ROS's own rosbag, and Foxglove's for MCAP and CDR."""

import base64
import fcntl
import functools
import hashlib
import json
import shutil
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flight import SECOND, Flight, pixels
from orcvio_testing import BUILD, run, skip_file

try:
    import genpy.dynamic
    import geometry_msgs.msg
    import rosbag
except ImportError as error:
    skip_file(f"needs ROS 1's {error.name}")

LATENCY = {"Imu": 2_000_000, "Image": 31_000_000}  # Messages are recorded later than their stamps say.


@dataclass
class Message:
    topic: str
    type: str  # Of sensor_msgs, unless it names its package.
    stamp: int
    fields: dict[str, Any]
    frame: str = "sensor"

    @property
    def full_type(self) -> str:
        return self.type if "/" in self.type else f"sensor_msgs/{self.type}"

    @property
    def time(self) -> int:
        return self.stamp + LATENCY.get(self.type, 0) + 1


def image_fields(image: Any, encoding: str, padding: int = 0) -> dict[str, Any]:
    rows = [row.tobytes() + bytes(padding) for row in image]
    return {"height": image.shape[0], "width": image.shape[1], "encoding": encoding, "step": len(rows[0]),
            "is_bigendian": int(image.dtype.byteorder == ">"), "data": b"".join(rows)}


def imu_message(topic: str, stamp: int, readings: Any) -> Message:
    return Message(topic, "Imu", int(stamp), {"angular_velocity": dict(zip("xyz", map(float, readings[:3]))),
                                              "linear_acceleration": dict(zip("xyz", map(float, readings[3:])))})


def imu_messages(flight: Flight) -> list[Message]:
    return [imu_message("/imu0", stamp, readings) for stamp, readings in zip(flight.stamps, flight.readings)]


def image_messages(flight: Flight, topic: str = "/cam0/image_raw") -> list[Message]:
    return [Message(topic, "Image", stamp, image_fields(pixels(path), "mono8")) for stamp, path in flight.frames]


def as_recorded(messages: list[Message]) -> list[Message]:
    return sorted(messages, key=lambda message: message.time)


@functools.cache
def ros1_class(name: str) -> Any:
    if name == "tf2_msgs/TFMessage":  # It is a single line, and not worth a package of its own.
        rule = "=" * 80
        text = f"geometry_msgs/TransformStamped[] transforms\n{rule}\nMSG: geometry_msgs/TransformStamped\n"
        return genpy.dynamic.generate_dynamic(name, text + geometry_msgs.msg.TransformStamped._full_text)[name]
    return genpy.message.get_message_class(name)


def write_ros1(path: Path, messages: Iterable[Message], compression: str = "none") -> Path:
    with rosbag.Bag(str(path), "w", compression=compression) as bag:
        for message in messages:
            content = ros1_class(message.full_type)()
            if content._has_header:
                content.header.stamp = genpy.Time(*divmod(message.stamp, SECOND))
                content.header.frame_id = message.frame
            for key, value in message.fields.items():
                if isinstance(value, dict) or key == "transforms":
                    genpy.message.fill_message_args(content, [{key: value}])
                else:
                    setattr(content, key, value)
            bag.write(message.topic, content, genpy.Time(*divmod(message.time, SECOND)))
    return path


@functools.cache
def ros2_writer() -> Path:
    """Installed in the build folder, which leaves the sources as they are. Tests that run at once share it."""
    source, folder = Path(__file__).parent, BUILD / "tests/recordings/node"
    files = ("package.json", "package-lock.json", "write_ros2.js")
    wanted = hashlib.sha256(b"".join((source / name).read_bytes() for name in files)).hexdigest()
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / "installed", "a+") as installed:
        fcntl.flock(installed, fcntl.LOCK_EX)
        installed.seek(0)
        if installed.read() != wanted:
            installed.truncate(0)
            for name in files:
                shutil.copy(source / name, folder)
            run("npm", "ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund",
                cwd=folder)
            installed.write(wanted)
    return folder / "write_ros2.js"


def write_mcap(path: Path, messages: list[Message], mode: str = "plain") -> Path:
    def line(message: Message) -> str:
        header = {"stamp": dict(zip(("sec", "nanosec"), divmod(message.stamp, SECOND))), "frame_id": message.frame}
        return json.dumps({"topic": message.topic, "type": message.full_type, "time": str(message.time),
                           "fields": {"header": header} | {key.lower(): each for key, each in message.fields.items()}},
                          default=lambda data: base64.b64encode(data).decode())

    run("node", ros2_writer(), path, mode, input="\n".join(map(line, messages)))
    return path


def write_sqlite(path: Path, messages: list[Message]) -> Path:
    """With the tables of rosbag2."""
    serialised = write_mcap(path.with_suffix(".cdr"), messages, "cdr")
    topics = list({message.topic: message.type for message in messages}.items())
    with closing(sqlite3.connect(path)) as database, database, serialised.open("rb") as stream:
        database.executescript("""
            CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT NOT NULL, type TEXT NOT NULL,
                                serialization_format TEXT NOT NULL, offered_qos_profiles TEXT NOT NULL);
            CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER NOT NULL, timestamp INTEGER NOT NULL,
                                  data BLOB NOT NULL);
            CREATE INDEX timestamp_idx ON messages (timestamp ASC);""")
        database.executemany("INSERT INTO topics VALUES (?, ?, 'sensor_msgs/msg/' || ?, 'cdr', '')",
                             [(index + 1, *topic) for index, topic in enumerate(topics)])
        for message in messages:
            data = stream.read(int.from_bytes(stream.read(4), "little"))
            database.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)",
                             (topics.index((message.topic, message.type)) + 1, message.time, data))
    serialised.unlink()
    return path
