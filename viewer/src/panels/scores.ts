import type { Evaluation } from "../data";
import { type Content, element, type Fact, isolated, meter, section } from "../dom";
import { COLOURS } from "../theme";

type Shown = (value: number) => Content[];

const inUnit = (unit: string, decimals: number): Shown => (value) => [`${value.toFixed(decimals)} ${unit}`];
const asShare: Shown = (value) => [meter(value, COLOURS.estimate), value.toFixed(3)];
const CLASS_IOU = "map_iou_";

/** The keys are those of `orcvio evaluate --json`. */
const GROUPS: Record<string, [key: string, name: string, shown: Shown][]> = {
  Trajectory: [
    ["ate_m", "ATE of the odometry", inUnit("m", 3)],
    ["final_ate_m", "ATE of the final trajectory", inUnit("m", 3)],
    ["first_pose_rmse_m", "RMSE, aligned at the first pose", inUnit("m", 3)],
    ["te_percent", "Drift over 100 to 800 m (TE)", inUnit("%", 3)],
    ["scale", "Scale", inUnit("", 3)],
    ["first_pose_s", "First pose after", inUnit("s", 2)],
    ["coverage", "Frames with a pose", asShare],
  ],
  Map: [
    ["map_true", "True objects", inUnit("", 0)],
    ["map_mapped", "Mapped objects", inUnit("", 0)],
    ["map_iou", "3D IoU; a miss scores 0", asShare],
    ["map_recall_1m_30deg", "Recall within 1 m, 30°", asShare],
    ["map_precision_1m_30deg", "Precision within 1 m, 30°", asShare],
  ],
  "Cars, frame by frame": [
    ["iou", "3D IoU; a miss scores 0", asShare],
    ["recall_1m_30deg", "Recall within 1 m, 30°", asShare],
    ["precision_1m_30deg", "Precision within 1 m, 30°", asShare],
  ],
};

export function scoresPanel(evaluation: Evaluation | undefined): Content[] {
  if (!evaluation) return [element("p", "", "“orcvio evaluate SEQUENCE RESULT” adds scores and ground truth here.")];
  const row = (name: Content, value: number | null | undefined, shown: Shown): Fact[] =>
    typeof value === "number" ? [[name, ...shown(value)]] : [];
  const groups = Object.entries(GROUPS).flatMap(([title, rows]) =>
    section(title, rows.flatMap(([key, name, shown]) => row(name, evaluation.scores[key], shown))),
  );
  const byClass = Object.entries(evaluation.scores).flatMap(([key, value]) =>
    key.startsWith(CLASS_IOU) ? row(isolated(key.slice(CLASS_IOU.length)), value, asShare) : [],
  );
  return [...groups, ...section("3D IoU by class", byClass)];
}
