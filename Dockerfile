# Any image whose python3 is 3.11 or newer and has venv will do.
ARG BASE=python:3.13-slim-trixie

FROM ${BASE} AS build
# "cluster" adds Dask.
ARG EXTRAS=""
WORKDIR /source
COPY . .
# The pins only constrain, so the test tools among them stay out. A folder named wheels, if there
# is one, lets the build run without an index. Bytecode is written only for the modules that the
# last two commands import.
RUN --mount=type=cache,target=/root/.cache/pip \
    if [ -d wheels ]; then export PIP_NO_INDEX=1 PIP_FIND_LINKS=/source/wheels; fi \
    && python3 -m venv /opt/venv \
    && /opt/venv/bin/pip install --no-compile --constraint requirements.txt ".${EXTRAS:+[$EXTRAS]}" \
    && sh scripts/slim_image.sh /opt/venv \
    && unset PYTHONDONTWRITEBYTECODE \
    && /opt/venv/bin/python -P -c "import dashboard.app, dashboard.cli.worker, dashboard.hosting.server" \
    && /opt/venv/bin/python scripts/compile_kernels.py /opt/kernels

FROM ${BASE}
LABEL org.opencontainers.image.title="Inflation Lab" \
      org.opencontainers.image.description="An interactive dashboard for inflation expectations"
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /data --shell /usr/sbin/nologin lab \
    && install --directory --owner lab --group root --mode 775 /data
COPY --from=build /opt /opt
# Long work has its own threads; more from BLAS would only compete with them.
ENV PATH=/opt/venv/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    OPENBLAS_NUM_THREADS=1 \
    NUMBA_CACHE_DIR=/data/.kernels \
    INFLATION_LAB_KERNELS=/opt/kernels \
    INFLATION_LAB_DATA_DIR=/data \
    INFLATION_LAB_CACHE_DIR=/data/.cache \
    INFLATION_LAB_HOST=0.0.0.0 \
    INFLATION_LAB_PORT=8050 \
    INFLATION_LAB_WORKERS=auto \
    INFLATION_LAB_BROWSER=0
USER 10001:10001
# Temporary files fall back on the working folder when /tmp is read-only.
WORKDIR /data
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=180s CMD ["python", "-c", \
    "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['INFLATION_LAB_PORT'])); c.request('GET', '/readyz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["inflation-lab"]
CMD ["serve"]
