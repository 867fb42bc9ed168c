orcvio_module(msckf LINK orcvio_sensors)
