orcvio_module(replay LINK orcvio_diagnosis orcvio_report)
