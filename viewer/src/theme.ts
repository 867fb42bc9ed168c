export const COLOURS = {
  estimate: "#3ee6c4",
  truth: "#f2f5fa",
  odometry: "#ff7a70",
  loop: "#ff9ff0",
  fresh: "#ffc857",
  ink: "#090c11",
  rule: "#242d3a",
  muted: "#8e9bad",
  axes: ["#ff8a80", "#a0d860", "#6cb0ff"],
};

/** In the order of orcvio::Reason. */
export const REASONS = [
  "",
  "scale unknown",
  "motion uncertain",
  "too few features",
  "images and IMU disagree",
  "objects disagree with the scale",
  "no recent data",
];

/** In the order of orcvio::Status. */
export const STATUSES = [
  { name: "starting", colour: "#5b6879" },
  { name: "tracking", colour: "#2aa892" },
  { name: "degraded", colour: "#ffc857" },
  { name: "lost", colour: "#ff6257" },
];

export const FONT = "Inter, system-ui, sans-serif";
