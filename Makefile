# Each target first installs the Debian or Ubuntu packages that it lacks. See docs/install.md.

BUILD ?= build
JOBS ?= $(shell tools/compile-jobs)
CMAKE_ARGS ?=
# The ROS 1 node is tested on Debian. Ubuntu's packages of ROS 1 clash with those of ROS 2.
ROS1 ?= $(shell grep -qsx ID=debian /etc/os-release && [ ! -x "$$CONDA_PREFIX/bin/c++" ] && echo ON || echo OFF)

ORCVIO = $(BUILD)/bin/orcvio
DEMO = $(BUILD)/demo
CONFIGURE = cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING
COMPILE = cmake --build $(BUILD) --parallel $(JOBS)

.PHONY: program demo test docs models package clean
.NOTPARALLEL:

program:
	@tools/install-packages build
	@$(CONFIGURE) $(CMAKE_ARGS)
	@$(COMPILE) --target orcvio orcvio_library

demo: program
	$(ORCVIO) simulate street --out $(DEMO)/street
	$(ORCVIO) run $(DEMO)/street --detections $(DEMO)/street/detections.csv --refine --out $(DEMO)/result
	$(ORCVIO) evaluate $(DEMO)/street $(DEMO)/result
	@echo
	@echo "The boxes and keypoints came from the simulator. For real frames, see 'make models' and --detector."
	@echo "Trajectory:  $(abspath $(DEMO))/result/trajectory.tum"
	@echo "Objects:     $(abspath $(DEMO))/result/objects.json"
	@echo "Points:      $(abspath $(DEMO))/result/points.ply"
	@echo "Report:      $(abspath $(DEMO))/result/report.html"

test:
	@tools/install-packages build python package test $(if $(filter ON,$(ROS1)),ros)
	@$(CONFIGURE) -DORCVIO_TESTS=ON -DORCVIO_PYTHON=ON -DORCVIO_ROS=$(ROS1) $(CMAKE_ARGS)
	@$(COMPILE)
	ctest --test-dir $(BUILD) --parallel $(JOBS) --output-on-failure --no-tests=error

docs: program
	@tools/install-packages docs
	tools/options-table $(ORCVIO) > $(BUILD)/options.md && cp $(BUILD)/options.md docs/options.md
	ORCVIO_DOCS=$(BUILD)/docs doxygen docs/Doxyfile
	@echo "Reference:   $(abspath $(BUILD))/docs/html/index.html"

models:
	@tools/install-packages models
	tools/fetch-models

package: program
	@tools/install-packages package
	cd $(BUILD) && cpack

clean:
	rm -rf $(BUILD) build-sanitize build-wheel build-ports
