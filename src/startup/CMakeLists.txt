orcvio_module(startup LINK orcvio_filter)
