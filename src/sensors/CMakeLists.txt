orcvio_module(sensors LINK orcvio_core)
