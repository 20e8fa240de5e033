ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_CONSTRAINT=/source/constraints.txt
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
# The build backend has an environment of its own, so that it is pinned and stays out of the image.
RUN python3 -m venv /opt/build \
    && /opt/build/bin/pip install --quiet hatchling \
    && /opt/build/bin/hatchling build --target wheel \
    && python3 -m venv /opt/commonwatt \
    && /opt/commonwatt/bin/pip install --quiet dist/*.whl

FROM ${BASE_IMAGE}
COPY --from=build /opt/commonwatt /opt/commonwatt
ENV PATH=/opt/commonwatt/bin:$PATH COMMONWATT_HOST=0.0.0.0 COMMONWATT_PORT=8000
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s CMD ["python", "-m", "app.healthcheck"]
ENTRYPOINT ["commonwatt"]
CMD ["serve"]
