orcvio_module(live LINK orcvio_pipeline Threads::Threads TEST_LINK orcvio_simulation)
