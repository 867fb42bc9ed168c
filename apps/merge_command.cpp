#include "commands.h"

#include <fmt/core.h>

#include "io/text/fields.h"
#include "objects/model/instance.h"
#include "orcvio/error.h"
#include "orcvio/maps.h"
#include "orcvio/results.h"
#include "tools/replay/result_folder.h"

namespace orcvio::cli {
namespace {

struct MergeArguments {
  std::vector<std::filesystem::path> maps;
  std::filesystem::path out;
};

int merge(const MergeArguments& arguments) {
  if (arguments.maps.size() < 2) throw InputError("merge needs at least two maps");
  std::vector<std::vector<Object>> maps;
  maps.reserve(arguments.maps.size());
  for (const std::filesystem::path& file : arguments.maps) maps.push_back(read_given_map(file, arguments.out));
  const MergedMap merged = merge_maps(maps);

  std::string text;
  std::vector<std::string> apart;
  for (std::size_t i = 0; i < maps.size(); ++i) {
    if (const std::optional<Pose>& pose = merged.merged_from_map[i]) {
      const Vector3 shift = pose->translation();
      text += fmt::format("{}: {} objects, turned {:.2f} degrees, then shifted {:.3f} {:.3f} {:.3f} m\n",
                          arguments.maps[i].string(), maps[i].size(), heading_of(*pose) / kDegree, shift.x(), shift.y(),
                          shift.z());
    } else {
      apart.push_back(arguments.maps[i].string());
    }
  }
  if (!apart.empty()) {
    text = fmt::format(
        "error: no certain overlap of {} with {} or the maps that join it: too few objects are common, or they fit in "
        "more than one way; nothing was written\n",
        join(apart), arguments.maps[0].string());
    std::fputs(printable(text).c_str(), stderr);
    return kExitNoPose;
  }
  write_objects(arguments.out, merged.objects);
  text += fmt::format("{}: {} objects\n", arguments.out.string(), merged.objects.size());
  std::fputs(printable(text).c_str(), stdout);
  return kExitDone;
}

}  // namespace

void add_merge_command(CLI::App& app) {
  const auto arguments = std::make_shared<MergeArguments>();
  Command command(app, "merge", "Align maps into the first one's frame, and fuse their common objects.",
                  "  orcvio merge monday/objects.json tuesday/objects.json --out merged.json\n\n"
                  "Exit status: 0 done; 2 bad usage or a damaged map; 3 a map does not overlap the others.");
  command.add("MAPS", arguments->maps, "Two or more objects.json, the oldest first.").required();
  command.add("--out", arguments->out, "The merged map. Required.").required().shown_as("FILE.json");
  command.on_run([arguments] { return merge(*arguments); });
}

}  // namespace orcvio::cli
