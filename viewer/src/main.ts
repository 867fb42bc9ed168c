import { type MapObject, type Report, readReport } from "./data";
import { showFrames } from "./frame_view";
import { showHeader, showWarnings } from "./header";
import { showDetails } from "./panels/details";
import { showPlots } from "./plots";
import { showScene } from "./scene/stage";
import { Signal, type State } from "./state";
import { showTransport } from "./transport";

function show(report: Report): void {
  const state: State = {
    time: new Signal(report.duration),
    selected: new Signal<MapObject | undefined>(undefined),
    focus: new Signal<{ object: MapObject } | undefined>(undefined),
  };
  showWarnings(report.warnings);
  showHeader(report);
  showTransport(report, state);
  showPlots(report, state);
  showFrames(report, state);
  showDetails(report, state);
  showScene(report, state);
}

try {
  show(readReport());
} catch (error) {
  showWarnings([`This report cannot be shown; the file may be cut short. ${String(error)}`]);
}
