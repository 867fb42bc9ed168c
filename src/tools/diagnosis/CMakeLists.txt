orcvio_module(diagnosis LINK orcvio_features orcvio_io)
