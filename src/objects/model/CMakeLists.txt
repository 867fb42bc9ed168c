orcvio_module(object_model LINK orcvio_io)
orcvio_embed(orcvio_object_model built_in_classes_yaml ${PROJECT_SOURCE_DIR}/models/classes.yaml)
