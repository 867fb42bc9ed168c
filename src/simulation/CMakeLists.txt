orcvio_module(simulation LINK orcvio_objects orcvio_io Threads::Threads)
