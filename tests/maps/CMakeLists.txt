orcvio_python_test(maps maps_test.py maps)
