orcvio_module(diagnosis LINK orcvio_tracking orcvio_io)
