orcvio_test(odometry SOURCES flights_test.cpp clips_test.cpp LINK simulated_run LABEL system)
