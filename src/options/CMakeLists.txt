orcvio_module(options LINK orcvio_support)
