orcvio_module(geometry LINK orcvio_support)
