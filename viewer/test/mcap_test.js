// Reads --mcap's file with Foxglove's libraries, and compares it with the run's other results.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import rosmsg from "@foxglove/rosmsg";
import common from "@foxglove/rosmsg-msgs-common";
import serialization from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader, McapStreamReader } from "@mcap/core";
import { Quaternion, Vector3 } from "three";
import { assertNear, mappedObjects, orcvio, read, scratch, simulatedLab, tumRows } from "./program.js";

const run = [...simulatedLab("lab", "--duration", "30", "--fast"), "--no-report", "--out", "result"];
orcvio([...run, "--mcap", "run.mcap"]);
const bytes = read("run.mcap");
const bag = await McapIndexedReader.Initialize({
  readable: {
    size: async () => BigInt(bytes.length),
    read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
  },
});
const odometry = tumRows("result/odometry.tum");

/** @param {Uint8Array} text */
const parseSchema = (text) => rosmsg.parse(Buffer.from(text).toString(), { ros2: true });

/**
 * @param {string} topic
 * @param {bigint} [startTime]
 */
async function messagesOn(topic, startTime) {
  const channel = [...bag.channelsById.values()].find((one) => one.topic === topic);
  const schema = bag.schemasById.get(channel?.schemaId ?? 0);
  assert.ok(schema, topic);
  const reader = new serialization.MessageReader(parseSchema(schema.data));
  const messages = [];
  for await (const { data } of bag.readMessages({ topics: [topic], startTime, validateCrcs: true })) {
    messages.push(Object(reader.readMessage(data)));
  }
  return messages;
}

/** @param {{sec: number, nsec: number}} stamp */
const stampText = ({ sec, nsec }) => `${sec}.${String(nsec).padStart(9, "0")}`;

/**
 * @param {Record<string, Record<string, number>>} pose A Pose or a Transform.
 * @param {number[]} row
 */
function assertSamePose(pose, row) {
  const [position, turn] = Object.values(pose).map((part) => Object.values(part));
  assertNear(position, row.slice(0, 3), 1e-5);
  assertNear([Math.abs(new Quaternion().fromArray(turn).dot(new Quaternion().fromArray(row, 3)))], [1], 1e-8);
}

test("the file reads from end to end, with valid checksums and true statistics", () => {
  const stream = new McapStreamReader({ validateCrcs: true });
  stream.append(bytes);
  let messages = 0n;
  for (let record; (record = stream.nextRecord()); ) messages += BigInt(record.type === "Message");
  assert.ok(stream.done());
  assert.equal(bag.header.profile, "ros2");
  assert.equal(bag.statistics?.messageCount, messages);
  assert.ok(bag.chunkIndexes.length > 1);
});

test("the types are those of ROS 2 Humble", () => {
  /** @param {import("@foxglove/message-definition").MessageDefinition} type */
  const fields = ({ definitions }) =>
    definitions
      .filter((field) => !field.isConstant)
      .map(({ name, type, isArray, arrayLength }) => [name, type.replace("/msg/", "/"), !!isArray, arrayLength]);
  const standard = new Map(Object.entries(common.ros2humble));
  assert.equal(bag.schemasById.size, 4);
  for (const schema of bag.schemasById.values()) {
    for (const type of parseSchema(schema.data)) {
      const name = (type.name ?? schema.name).replace("/msg/", "/");
      assert.deepEqual(fields(type), fields(standard.get(name) ?? assert.fail(name)), name);
    }
  }
});

test("the odometry is that of odometry.tum, with its twist in the IMU's frame", async () => {
  const messages = await messagesOn("/orcvio/odometry");
  assert.deepEqual(messages.map(({ header }) => stampText(header.stamp)), odometry.map(({ stamp }) => stamp));
  messages.forEach(({ pose }, i) => assertSamePose(pose.pose, odometry[i].pose));

  const [before, now, after] = odometry.slice(199, 202);
  const velocity = new Vector3(...after.pose).sub(new Vector3(...before.pose));
  velocity.divideScalar(Number(after.stamp) - Number(before.stamp));
  velocity.applyQuaternion(new Quaternion().fromArray(now.pose, 3).invert());
  const { header, child_frame_id, pose, twist } = messages[200];
  assert.ok(velocity.length() > 0.3);
  assertNear(Object.values(twist.twist.linear), velocity.toArray(), 0.1);
  assert.deepEqual([header.frame_id, child_frame_id], ["odom", "imu"]);
  assert.ok(pose.covariance[0] > 0 && pose.covariance[35] > 0);
});

test("a viewer that seeks has the whole chain of transforms at once", async () => {
  const { stamp, pose } = odometry[300];
  const [{ transforms }] = await messagesOn("/tf", BigInt(stamp.replace(".", "")));
  const links = [...transforms].map((link) => `${link.header.frame_id} ${link.child_frame_id}`);
  assert.deepEqual(links, ["map odom", "odom imu", "imu camera"]);
  assertSamePose(transforms[1].transform, pose);
});

test("the last path and markers are the final trajectory and map", async () => {
  const { poses } = (await messagesOn("/orcvio/path")).at(-1);
  const trajectory = tumRows("result/trajectory.tum");
  assert.equal(poses.length, trajectory.length);
  trajectory.forEach((row, i) => assertSamePose(poses[i].pose, row.pose));

  const markers = [...(await messagesOn("/orcvio/objects")).at(-1).markers];
  const objects = mappedObjects("result");
  assert.ok(objects.length > 2);
  assert.equal(markers.filter(({ ns }) => ns === "boxes").length, objects.length);
  for (const object of objects) {
    const [box, label] = markers.filter(({ ns, id }) => ns && id === object.id);
    assertNear(Object.values(box.pose.position), object.position, 1e-3);
    assertNear(Object.values(box.scale), object.size, 1e-3);
    assert.ok(label.text.startsWith(`${object.class} ${object.id}`));
  }
});

test("another kind of file, or one of the input's, is not replaced", () => {
  assert.match(orcvio([...run, "--mcap", "result/objects.json"], { status: 2 }).stderr, /ends in \.mcap/);
  writeFileSync(join(scratch, "lab/flight.mcap"), "recorded");
  assert.match(orcvio([...run, "--mcap", "lab/flight.mcap"], { status: 2 }).stderr, /belongs to the input/);
  assert.equal(read("lab/flight.mcap").toString(), "recorded");
});
