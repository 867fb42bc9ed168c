#include "io/results/summary_file.h"

#include "core/options.h"
#include "core/statistics.h"
#include "io/text/json.h"

namespace orcvio {

std::string summary_text(const Summary& summary) {
  Json json;
  json["format_version"] = 1;
  json["warnings"] = summary.warnings;
  json["notes"] = summary.notes;
  json["arguments"] = summary.arguments;
  Options options = summary.options;
  for (const OptionField& field : option_fields(options)) {
    const std::size_t dot = field.key.find('.');
    Json& entry = json["options"][field.key.substr(0, dot)][field.key.substr(dot + 1)];
    std::visit([&](const auto* value) { entry = *value; }, field.value);
  }
  json["counts"] = summary.statistics.counts;
  json["cameras"] = Json::array();
  for (const CameraSummary& camera : summary.cameras) {
    json["cameras"].push_back({{"frames", camera.frames},
                               {"baseline_m", camera.baseline},
                               {"readout_time_s", camera.readout_time ? Json(*camera.readout_time) : Json()}});
  }
  json["frames_by_status"] = summary.frames_by_status;
  json["frames_by_reason"] = summary.frames_by_reason;
  json["breaks_ns"] = summary.breaks;
  json["loops"] = Json::array();
  for (const Loop& loop : summary.loops) {
    json["loops"].push_back({{"stamp_ns", loop.stamp},
                             {"earlier_ns", loop.earlier ? Json(*loop.earlier) : Json()},
                             {"objects", loop.objects},
                             {"correction_m", loop.correction},
                             {"undone", loop.undone}});
  }
  json["seconds"] = summary.statistics.seconds;
  for (const auto& [name, fraction] : {std::pair{"median", 0.5}, {"p99", 0.99}, {"max", 1.0}}) {
    json["seconds_per_frame"][name] = quantile(summary.frame_seconds, fraction);
  }
  return json_text(json, 2) + "\n";
}

}  // namespace orcvio
