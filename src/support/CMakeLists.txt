orcvio_module(support)
