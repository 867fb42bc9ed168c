import type { Report } from "../data";
import { byId, choices, type Content } from "../dom";
import { Signal, type State } from "../state";
import { objectCard, objectList } from "./objects";
import { runPanel } from "./run";
import { scoresPanel } from "./scores";

export function showDetails(report: Report, state: State): void {
  const panels = new Map<string, () => Content[]>();
  if (report.objects.length > 0) {
    const list = objectList(report, state);
    panels.set("Objects", () => (state.selected.value ? objectCard(state.selected.value, report, state) : [list]));
  }
  panels.set("Scores", () => scoresPanel(report.evaluation));
  panels.set("Run", () => runPanel(report, state));

  const tab = new Signal(report.objects.length > 0 ? "Objects" : report.evaluation ? "Scores" : "Run");
  const refresh = () => {
    byId("panel").replaceChildren(...(panels.get(tab.value)?.() ?? []));
    byId("panel").scrollTop = 0;
  };
  byId("tabs").append(...choices([...panels.keys()], tab));
  tab.watch(refresh);
  state.selected.watch((object) => {
    if (object && tab.value !== "Objects") tab.set("Objects");
    else refresh();
  });
}
