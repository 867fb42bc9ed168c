orcvio_module(simulation LINK orcvio_object_model Threads::Threads)
