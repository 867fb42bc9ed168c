# The program, the C++ library and the Python package. UNTRIED: it has never been through `docker build`.
#   docker build --tag orcvio .
#   docker run --rm --volume "$PWD:/data" orcvio run RECORDING --out result

ARG BASE=debian:12

FROM $BASE AS build
WORKDIR /source
COPY tools tools
RUN tools/install-packages build python package
COPY . .
RUN make package && python3 -m venv /opt/orcvio && /opt/orcvio/bin/pip install --no-cache-dir .

FROM $BASE
COPY --from=build /source/build/orcvio_*.deb /tmp/
RUN apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends python3 /tmp/*.deb \
    && rm -rf /var/lib/apt/lists/* /tmp/*.deb
COPY --from=build /opt/orcvio /opt/orcvio
ENV PATH=/opt/orcvio/bin:$PATH
WORKDIR /data
ENTRYPOINT ["/usr/bin/orcvio"]
