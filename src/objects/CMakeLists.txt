orcvio_module(objects LINK orcvio_sensors orcvio_io)
orcvio_embed(orcvio_objects built_in_classes_yaml ${PROJECT_SOURCE_DIR}/models/classes.yaml)
