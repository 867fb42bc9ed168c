orcvio_module(filter LINK orcvio_sensors orcvio_numerics)
