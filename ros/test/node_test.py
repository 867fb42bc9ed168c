"""Starts a master on loopback and the node from its launch file, and plays recordings to it."""

import os
import queue
import signal
import socket
import subprocess
import sys
import time
import unittest
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import orcvio
import rosgraph
import rospy
import yaml
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from nav_msgs.msg import Odometry, Path as PathMessage
from orcvio_testing import BUILD, MH01, PROJECT, evaluate, needs_mh01, scratch_folder, simulate
from sensor_msgs.msg import CameraInfo, Image, Imu, PointCloud2
from std_msgs.msg import Header, String
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

DEVEL = BUILD / "ros/devel"
PATIENCE = 60  # Seconds.
OUTPUTS = {"/orcvio/odometry": Odometry, "/orcvio/imu_odometry": Odometry, "/orcvio/path": PathMessage,
           "/orcvio/objects": MarkerArray, "/orcvio/points": PointCloud2, "/tf": TFMessage,
           "/diagnostics": DiagnosticArray}


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.05)


@contextmanager
def started(*command: object) -> Iterator[None]:
    with subprocess.Popen([str(word) for word in command]) as process:
        try:
            yield
        finally:
            process.send_signal(signal.SIGINT)


def setUpModule() -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    os.environ.pop("ROS_HOSTNAME", None)
    os.environ.update(ROS_MASTER_URI=f"http://127.0.0.1:{port}", ROS_IP="127.0.0.1", ROS_HOME=str(scratch_folder()))
    sys.path.extend(str(folder) for folder in DEVEL.glob("lib/python3*/*-packages"))
    master = started("rosmaster", "--core", "-p", port)
    master.__enter__()
    unittest.addModuleCleanup(master.__exit__, None, None, None)
    wait_until(rosgraph.is_master_online)
    rospy.set_param("/run_id", "test")
    rospy.init_node("player", disable_signals=True, disable_rosout=True)
    unittest.addModuleCleanup(rospy.signal_shutdown, "done")


def stamped(message: Any, stamp: int) -> Any:
    message.header.stamp = rospy.Time(*divmod(stamp, 10**9))
    return message


def imu_message(sample: orcvio.ImuSample) -> Imu:
    message = Imu(header=Header(frame_id="imu_link"))
    message.angular_velocity.x, message.angular_velocity.y, message.angular_velocity.z = sample.angular_velocity
    force = message.linear_acceleration
    force.x, force.y, force.z = sample.specific_force
    return stamped(message, sample.stamp)


def image_message(image: Any, stamp: int) -> Image:
    # Grey frames go as a 10-bit camera sends them.
    pixels = image.astype("<u2") * 4 if image.ndim == 2 else image[:, :, ::-1]
    return stamped(Image(height=len(pixels), width=len(pixels[0]), encoding="mono16" if pixels.ndim == 2 else "rgb8",
                         step=pixels[0].nbytes, data=pixels.tobytes(), header=Header(frame_id="/lens")), stamp)


def transform_message(parent: str, child: str, pose: Any) -> TransformStamped:
    # The quaternion is the eigenvector of this matrix's largest eigenvalue (Bar-Itzhack, 2000).
    turn, trace = pose[:3, :3], np.trace(pose[:3, :3])
    axis = (turn - turn.T)[[2, 0, 1], [1, 2, 0]]
    quaternion = np.linalg.eigh(np.block([[turn + turn.T - trace * np.eye(3), axis[:, None]], [axis, trace]]))[1][:, -1]
    return TransformStamped(Header(frame_id=parent), child, Transform(Vector3(*pose[:3, 3]), Quaternion(*quaternion)))


def write_odometry(messages: list[Odometry], path: Path) -> None:
    poses = ((message.header.stamp, message.pose.pose.position, message.pose.pose.orientation) for message in messages)
    path.write_text("".join(f"{t.secs}.{t.nsecs:09} {p.x} {p.y} {p.z} {q.x} {q.y} {q.z} {q.w}\n" for t, p, q in poses))


class Player:
    """Waits for the node's answer to each frame, so that the result does not depend on the machine's speed."""

    def __init__(self) -> None:
        from orcvio_ros import msg
        self.messages = msg
        self.heard: dict[str, list[Any]] = defaultdict(list)
        self.statuses: queue.Queue[String] = queue.Queue()
        self.imu = rospy.Publisher("/imu0", Imu, queue_size=1000)
        self.image = rospy.Publisher("/cam0/image_raw", Image, queue_size=10)
        self.detections = rospy.Publisher("/detections", msg.Detections, queue_size=10)
        self.topics = [self.imu, self.image, self.detections,
                       rospy.Subscriber("/orcvio/status", String, self.statuses.put),
                       *(rospy.Subscriber(topic, kind, self.heard[topic].append) for topic, kind in OUTPUTS.items())]
        wait_until(lambda: all(topic.get_num_connections() for topic in self.topics))

    def later_diagnosis(self) -> list[tuple[str, str]]:
        """The values of one that is made at least a second from now."""
        diagnoses = self.heard["/diagnostics"]
        diagnoses.clear()
        wait_until(lambda: len(diagnoses) > 1)
        return [(pair.key, pair.value) for pair in diagnoses[-1].status[0].values]

    def play(self, recording: orcvio.Recording, frames: int = 10**6) -> str:
        """Sends the detections two frames late. Returns the last status."""
        samples: deque[orcvio.ImuSample] = deque()
        late: deque[Any] = deque()
        for _, step in zip(range(frames), recording):
            samples.extend(step.imu)
            if samples[-1].stamp < step.frame.stamp + 20_000_000:
                break
            while samples[0].stamp < step.frame.stamp + 20_000_000:
                self.imu.publish(imu_message(samples.popleft()))
            self.image.publish(image_message(step.frame.image, step.frame.stamp))
            boxes = [self.messages.Detection(found.label, found.score, *found.box) for found in step.detections]
            late.append(stamped(self.messages.Detections(detections=boxes), step.frame.stamp))
            if len(late) > 2:
                self.detections.publish(late.popleft())
            status = self.statuses.get(timeout=PATIENCE)
        return str(status.data)


class NodeTest(unittest.TestCase):
    @contextmanager
    def launch(self, calibration: Path | str, out: Path, *arguments: str) -> Iterator[Player]:
        with started(DEVEL / "env.sh", "roslaunch", "--skip-log-check", "orcvio_ros", "orcvio.launch",
                     f"calibration:={calibration}", f"out:={out}", *arguments):
            player = Player()
            yield player
            for topic in player.topics:
                topic.unregister()

    @needs_mh01
    def test_is_accurate_on_real_frames(self) -> None:
        out = scratch_folder()
        with self.launch(MH01, out) as player:
            player.play(orcvio.Recording(MH01))
        for topic, least_poses in (("/orcvio/odometry", 500), ("/orcvio/imu_odometry", 5000)):
            self.assertGreater(len(player.heard[topic]), least_poses)
            write_odometry(player.heard[topic], out / "odometry.tum")
            ate = evaluate(MH01, out)["ate_m"]
            print(f"{topic}: ATE {ate} m")
            self.assertLess(ate, 0.02)

    def test_publishes_everything_survives_a_bad_image_and_resets(self) -> None:
        lab, out = simulate("lab", "--duration", 6), scratch_folder()
        with self.launch(lab, out) as player:
            player.image.publish(Image(height=400, width=640, encoding="mono8", step=640, data=b"short"))
            self.assertEqual(player.play(orcvio.Recording(lab), 40), "tracking")
            self.assertTrue(rospy.ServiceProxy("/orcvio/reset", Trigger)().success)
            self.assertEqual(player.play(orcvio.Recording(lab), 1), "starting")
            self.assertTrue(rospy.ServiceProxy("/orcvio/reset", Trigger)().success)
            self.assertEqual(player.play(orcvio.Recording(lab, detections=lab / "detections.csv")), "tracking")
            heard = player.heard
            diagnoses = heard["/diagnostics"]
            diagnoses.clear()
            wait_until(lambda: len(diagnoses) > 1 and diagnoses[-1].status[0].message == "no IMU samples")

        self.assertEqual(diagnoses[-1].status[0].level, DiagnosticStatus.ERROR)
        self.assertEqual({(edge.header.frame_id, edge.child_frame_id) for tf in heard["/tf"] for edge in tf.transforms},
                         {("map", "odom"), ("odom", "imu"), ("imu", "camera")})
        self.assertGreater(len(heard["/orcvio/path"][-1].poses), 50)
        self.assertIn("chair", {box.ns for box in heard["/orcvio/objects"][-1].markers if box.type == Marker.CUBE})
        self.assertGreater(len(orcvio.read_objects(out / "objects.json")), 2)

        odometry = heard["/orcvio/odometry"][-1]
        self.assertGreater(np.linalg.eigvalsh(np.reshape(odometry.pose.covariance, (6, 6))).min(), 0)
        truth, velocity = orcvio.Recording(lab).true_state(odometry.header.stamp.to_nsec()), odometry.twist.twist.linear
        np.testing.assert_allclose([velocity.x, velocity.y, velocity.z], truth.velocity @ truth.world_from_imu[:3, :3],
                                   atol=0.1)

    def test_pairs_two_cameras_and_goes_on_when_the_first_stops(self) -> None:
        lab = simulate("lab", "--rig", "stereo", "--duration", 4)
        steps = list(orcvio.Recording(lab))[:-1]
        samples = deque(sample for step in steps for sample in step.imu)
        stop = len(steps) // 2
        with self.launch(lab, scratch_folder(), "other_images:=/right") as player:
            right = rospy.Publisher("/right", Image, queue_size=10)
            player.topics.append(right)
            wait_until(right.get_num_connections)
            statuses: list[str] = []
            for index, step in enumerate(steps):
                while samples[0].stamp < step.frame.stamp + 20_000_000:
                    player.imu.publish(imu_message(samples.popleft()))
                skew = 1_000_000 if index < stop else 0
                right.publish(image_message(step.frame.other_views[0].image, step.frame.stamp + skew))
                if index < stop:
                    player.image.publish(image_message(step.frame.image, step.frame.stamp))
                while index not in (stop, stop + 1) and len(statuses) <= index:  # Two frames wait for the first camera.
                    statuses.append(player.statuses.get(timeout=PATIENCE).data)
        self.assertEqual((len(statuses), statuses[-1]), (len(steps), "tracking"))
        self.assertTrue(player.statuses.empty())

    def test_follows_the_base_with_a_calibration_from_camera_info_and_tf(self) -> None:
        lab = simulate("lab", "--lens", "radtan", "--duration", 4)
        truth = orcvio.Recording(lab)
        lens = truth.calibration().lens
        (fx, fy), (cx, cy) = lens.focal_length, lens.principal_point
        base_from_imu = np.array([[0, -1, 0, 0.3], [1, 0, 0, -0.2], [0, 0, 1, 0.5], [0, 0, 0, 1]])
        with self.launch("", scratch_folder(), f"imu_calibration:={lab}", "base_frame:=base_link",
                         "publish_map_tf:=false") as player:
            first = next(iter(orcvio.Recording(lab)))
            player.imu.publish(imu_message(first.imu[0]))
            player.image.publish(image_message(first.frame.image, first.frame.stamp))
            self.assertIn(("silent topic", "/cam0/camera_info"), player.later_diagnosis())
            info = rospy.Publisher("/cam0/camera_info", CameraInfo, queue_size=1, latch=True)
            fixed = rospy.Publisher("/tf_static", TFMessage, queue_size=1, latch=True)
            player.topics += [info, fixed]
            info.publish(width=lens.width, height=lens.height, distortion_model="plumb_bob", D=lens.coefficients,
                         K=[fx, 0, cx, 0, fy, cy, 0, 0, 1])
            fixed.publish([transform_message("base_link", "imu_link", base_from_imu),
                           transform_message("imu_link", "lens", truth.calibration().imu_from_camera)])
            wait_until(lambda: info.get_num_connections() and fixed.get_num_connections())
            self.assertNotIn(("silent topic", "/cam0/camera_info"), player.later_diagnosis())
            self.assertEqual(player.play(orcvio.Recording(lab)), "tracking")
        edges = {(edge.header.frame_id, edge.child_frame_id) for tf in player.heard["/tf"] for edge in tf.transforms}
        self.assertEqual(edges, {("odom", "base_link")})
        write_odometry(player.heard["/orcvio/odometry"], lab / "base.tum")
        stamps, poses = orcvio.read_trajectory(lab / "base.tum")
        true_from, true_to = (truth.true_state(stamps[i]).world_from_imu @ np.linalg.inv(base_from_imu)
                              for i in (30, -1))
        np.testing.assert_allclose(poses[0][:3, 3], 0, atol=0.05)
        np.testing.assert_allclose(np.linalg.inv(poses[30]) @ poses[-1], np.linalg.inv(true_from) @ true_to, atol=0.1)

    def test_saves_its_map_and_is_located_in_it_later(self) -> None:
        first, later = (simulate("lab", "--frame-rate", 10, "--duration", 6, "--world-seed", 1, *arguments)
                        for arguments in ((), ("--seed", 2, "--start", 2)))
        saved, extended = scratch_folder(), scratch_folder()
        with self.launch(first, saved, "refine:=true") as player:
            player.play(orcvio.Recording(first))
            self.assertTrue(rospy.ServiceProxy("/orcvio/finish", Trigger)().success)
            positions, colours = orcvio.read_keyframe_map(saved).points()
            wait_until(lambda: player.heard["/orcvio/points"][-1].width)
        cloud = np.frombuffer(player.heard["/orcvio/points"][-1].data, "<3f4, 4u1")
        np.testing.assert_allclose(cloud["f0"], positions, atol=1e-4)
        np.testing.assert_equal(cloud["f1"][:, 2::-1], colours)

        with self.launch(later, extended, "refine:=true", f"map:={saved}") as player:
            player.play(orcvio.Recording(later))
            diagnoses = player.heard["/diagnostics"]
            wait_until(lambda: any((pair.key, pair.value) == ("located", "yes")
                                   for diagnosis in diagnoses for pair in diagnosis.status[0].values))
        self.assertGreater(len(orcvio.read_keyframe_map(extended).points()[0]), len(positions))
        (stamps, poses), (later_stamps, later_poses) = (orcvio.read_trajectory(folder / "trajectory.tum")
                                                        for folder in (saved, extended))
        true_from, true_to = (orcvio.Recording(folder).true_state(stamp).world_from_imu
                              for folder, stamp in ((first, stamps[30]), (later, later_stamps[30])))
        np.testing.assert_allclose(np.linalg.inv(poses[30]) @ later_poses[30], np.linalg.inv(true_from) @ true_to,
                                   atol=0.2)

    @needs_mh01
    def test_uses_no_pixel_that_is_black_in_the_mask(self) -> None:
        mask = scratch_folder() / "mask.pgm"
        mask.write_bytes(b"P5 752 480 255 " + bytes(752 * 480))
        with self.launch(MH01, scratch_folder(), f"mask:={mask}") as player:
            self.assertEqual(player.play(orcvio.Recording(MH01), 60), "starting")
            mask.write_bytes(b"P5 1 1 255 x")
            self.assertIn("the frames' size, 752 x 480", rospy.ServiceProxy("/orcvio/reset", Trigger)().message)

    def test_the_rviz_layout_shows_only_what_is_published(self) -> None:
        displays = yaml.safe_load((PROJECT / "ros/rviz/orcvio.rviz").read_text())["Visualization Manager"]["Displays"]
        topics = {value for display in displays for key, value in display.items() if key.endswith("Topic")}
        self.assertTrue(topics and topics <= set(OUTPUTS), topics)
        displays = yaml.safe_load((PROJECT / "ros2/rviz/orcvio.rviz").read_text())["Visualization Manager"]["Displays"]
        self.assertEqual({display["Topic"]["Value"] for display in displays if "Topic" in display}, topics)


if __name__ == "__main__":
    unittest.main(warnings="ignore")  # rospy leaves sockets to the garbage collector.
