find_package(yaml-cpp REQUIRED)
orcvio_module(objects LINK orcvio_sensors yaml-cpp)
orcvio_embed(orcvio_objects built_in_classes_yaml ${PROJECT_SOURCE_DIR}/models/classes.yaml)
